/** A tag's keys as the columns of a list, each as it is written. */

import { isDeepStrictEqual } from "node:util";
import { Item, unplacedSource } from "../../formats/config/item.ts";
import { CSV_START, csvRow, guarded } from "../../formats/sheets/csv.ts";
import { ALARM_PREFIX, COLUMN_FIELDS, COLUMNS } from "../../site/tag_columns.ts";
import type { Mapping } from "./yaml_text.ts";

export type FlatTag = Record<string, string>;

export function flatten(tag: Item): FlatTag {
  if (typeof tag.content === "string") return { address: tag.content };
  const flat: FlatTag = {};
  for (const [prefix, item] of [["", tag], [ALARM_PREFIX, tag.get("alarm")]] as const) {
    if (!(item?.content instanceof Map)) continue;
    for (const [key, child] of item.content) {
      const { inCell } = COLUMN_FIELDS[prefix + key] ?? {};
      if (typeof child.content === "string") flat[prefix + key] = child.content.trim();
      else if (inCell && child.content) flat[prefix + key] = inCell.join(child.plain());
    }
  }
  return flat;
}

/** The keys as the site file nests them. Empty ones are left out. */
export function nest(flat: FlatTag): Mapping {
  const filled = Object.entries(flat).filter(([, text]) => text)
    .map(([key, text]) => [key, COLUMN_FIELDS[key]?.inCell?.split(text) ?? text] as const);
  const alarm = filled.filter(([key]) => key.startsWith(ALARM_PREFIX));
  return {
    ...Object.fromEntries(filled.filter(([key]) => !key.startsWith(ALARM_PREFIX))),
    alarm: alarm.length > 0
      ? Object.fromEntries(alarm.map(([key, text]) => [key.slice(ALARM_PREFIX.length), text]))
      : undefined,
  };
}

/** Whether two spellings mean the same, as `0.10` and `0.1` do. Excel changes such things unasked. */
export function meansSame(column: string, [a = "", b = ""]: (string | undefined)[]): boolean {
  if (a === b || !a || !b) return a === b || a + b === "-";
  const [first, second] = [a, b].map((content) => {
    const item = new Item(unplacedSource([]));
    return COLUMN_FIELDS[column]?.read(Object.assign(item, { content: content.replaceAll("\u00a0", " ").normalize() }));
  });
  return first !== undefined && isDeepStrictEqual(first, second);
}

/** A header, and a row for each record. Columns that are empty throughout are left out, but for `always`. */
export function sheetRows(records: FlatTag[], always: string[]): (string | number)[][] {
  const used = new Set(always);
  for (const record of records) for (const key in record) if (record[key]) used.add(key);
  const columns = [...new Set([...COLUMNS.filter((key) => used.has(key)), ...used])];
  const numeric = columns.map((key) => /^(number|integer)/.test(String(COLUMN_FIELDS[key]?.schema.type)));
  const cell = (text: string, index: number): string | number =>
    numeric[index] && /^-?[\d.]{1,15}$/.test(text) && Number.isFinite(Number(text)) ? Number(text) : text;
  return [columns, ...records.map((record) => columns.map((key, index) => cell(record[key] ?? "", index)))];
}

export function csvOf(rows: (string | number)[][]): string {
  return CSV_START + rows.map((row) => csvRow(row.map(guarded))).join("");
}
