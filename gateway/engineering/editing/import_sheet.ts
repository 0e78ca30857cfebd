/** Takes a spreadsheet's rows into the devices' tags. */

import type { Message } from "../../../messages/message.ts";
import { suggest } from "../../base/suggest.ts";
import { quoted } from "../../formats/config/fields.ts";
import { Item } from "../../formats/config/item.ts";
import { legalName, nameProblem } from "../../formats/config/names.ts";
import type { SiteProblem } from "../../formats/config/problems.ts";
import { readTable, type Table } from "../../formats/sheets/table.ts";
import { REMARKS } from "../../formats/sheets/titles.ts";
import { say as sayOfSite } from "../../site/messages.ts";
import { COLUMN_FIELDS, COLUMNS, columnsOf } from "../../site/tag_columns.ts";
import { type TagRow, tagRows } from "../../site/tag_rows.ts";
import { deviceNamed } from "../../site/tags_file.ts";
import type { Imported, Sheet, SheetPreview } from "./draft.ts";
import type { FlatTag } from "./flat_tag.ts";
import { say } from "./messages.ts";
import type { Workbench } from "./workbench.ts";

const SAMPLE_ROWS = 5;
const NAMES_SHOWN = 100;
const MOST_DEVICES = 100;

function tableOf({ content, file, sheet, columns }: Sheet, problems: SiteProblem[]): Table | undefined {
  const table = readTable(content, { file, problems, needed: [], known: COLUMNS, namesOf: columnsOf, sheet });
  if (table && columns) table.header = columns.map((text, at) => ({ text: text || "#", at: table.header[0]!.at + at }));
  return table;
}

/** What a sheet holds, and which column each of its own is taken for. */
export function previewSheet(sheet: Sheet): SheetPreview {
  const problems: SiteProblem[] = [];
  const table = tableOf(sheet, problems);
  const { header = [], titles = [], rows = [], sheets = [] } = table ?? {};
  const width = rows.reduce((most, row) => Math.max(most, row.findLastIndex(({ text }) => text) + 1), titles.length);
  const columns = Array.from({ length: width }, (_, index) => {
    const name = header[index]?.text ?? "";
    const samples = rows.values().map((row) => row[index]?.text ?? "").filter(Boolean);
    const isFirst = COLUMNS.includes(name) && header.findIndex(({ text }) => text === name) === index;
    const shown = [...samples.take(SAMPLE_ROWS)].map((text) => text.slice(0, 80));
    const column = isFirst ? name : REMARKS.test(name) || shown.length === 0 ? "" : undefined;
    return { title: titles[index] ?? "", column, samples: shown };
  });
  return { problems, sheets, sheet: table?.sheet, rows: rows.length, columns };
}

/** Gives the row of each tag by its full name, so that a mistake found later is told by its row. */
export function importSheet(
  bench: Workbench,
  { sheet, problems }: { sheet: Sheet; problems: SiteProblem[] },
): { imported: Imported; places: Map<string, Item> } {
  const imported: Imported = { added: 0, changed: 0, same: 0, removed: 0, names: [], renamed: 0, devices: [] };
  const places = new Map<string, Item>();
  const table = tableOf(sheet, problems);
  if (!table) return { imported, places };
  const columns = table.header.map(({ text }) => text);
  const head = new Item(table.source, table.header[0]);
  if (!columns.includes("name")) head.fail(say.noNameColumn);
  else if (table.rows.length === 0) head.fail(say.noRows);
  if (problems.length > 0) return { imported, places };
  const fields = columns.filter((column) => Object.hasOwn(COLUMN_FIELDS, column));
  const devices = bench.deviceNames();
  const known = new Map<string, string>();
  const deviceOf = (text: string): string =>
    known.getOrInsertComputed(text, () => deviceNamed(text, devices) ?? deviceNamed(legalName(text), devices) ?? text);
  const groups = Map.groupBy(tagRows(table), ({ device }) => device ? deviceOf(device) : sheet.device ?? "");
  const lists = new Map<string, Map<string, FlatTag>>();
  for (const [device, rows] of groups) {
    const fail = ({ name }: TagRow, message: Message): undefined => new Item(table.source, name).fail(message);
    if (!devices.includes(device)) {
      const advice = suggest(device, devices);
      fail(
        rows[0]!,
        device ? say.addDeviceFirst({ device: quoted(device), advice }) : sayOfSite.rowWithoutDevice({ advice }),
      );
      continue;
    }
    if (imported.devices.length < MOST_DEVICES) imported.devices.push(device);
    const list = lists.getOrInsert(device, new Map());
    for (const [name, row] of nameRows(rows, fail)) {
      if (name !== row.name.text && imported.renamed++ < NAMES_SHOWN) {
        imported.names.push({ from: row.name.text, to: name });
      }
      places.set(`${device}.${name}`, new Item(table.source, row.name));
      list.set(name, Object.fromEntries(fields.map((column) => [column, row.cells[column]?.text ?? ""])));
    }
  }
  const { replace = false } = sheet;
  let counts = putLists(bench, { lists, replace });
  Object.assign(imported, counts);
  // A change under a YAML anchor has also reached its aliases, whose own rows must hold all the same.
  for (let round = 0; bench.hasAliases && problems.length === 0 && round < lists.size; round++) {
    if (counts.added + counts.changed + counts.removed === 0) break;
    counts = putLists(bench, { lists, replace });
  }
  return { imported, places };
}

/** `lists` has the keys of each tag, by device and name. With `replace`, a device keeps no others. */
function putLists(
  bench: Workbench,
  { lists, replace }: { lists: Map<string, Map<string, FlatTag>>; replace: boolean },
): Pick<Imported, "added" | "changed" | "same" | "removed"> {
  const counts = { added: 0, changed: 0, same: 0, removed: 0 };
  bench.withBooks((bookOf) => {
    for (const [device, list] of lists) {
      const book = bookOf(device);
      for (const [name, keys] of list) counts[book.put(name, { keys, into: "list" })]++;
      for (const name of replace ? [...book.tags.keys()].filter((name) => !list.has(name)) : []) {
        book.remove(name);
        counts.removed++;
      }
    }
  });
  return counts;
}

/** Gives each row a legal name. Those that are legal as written have first choice. */
function nameRows(rows: TagRow[], fail: (row: TagRow, message: Message) => undefined): Map<string, TagRow> {
  const firsts = new Map<string, TagRow>();
  for (const row of rows) {
    const { text } = row.name;
    if (/^(#[A-Z/\d]+[!?]?|=.*)$/.test(text)) {
      fail(row, say.formulaName({ name: quoted(text) }));
    } else if (firsts.getOrInsert(text, row) !== row) {
      fail(row, say.nameTwice({ name: quoted(text) }));
    }
  }
  const named = new Map<string, TagRow>();
  const counts = new Map<string, number>();
  for (const [text, row] of firsts) {
    let name = text;
    if (nameProblem(text, { dotted: true })) {
      const stem = name = text.split(".").filter((part) =>
        part.trim()
      ).map(legalName).join(".").slice(0, 120).replace(/\.$/, "") || "tag";
      while (firsts.has(name) || named.has(name)) {
        name = `${stem}_${counts.set(stem, (counts.get(stem) ?? 1) + 1).get(stem)}`;
      }
    }
    named.set(name, row);
  }
  return named;
}
