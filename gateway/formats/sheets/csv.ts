/** Sheets as text: with commas, semicolons, tabs or bars. */

import { CsvError, parse } from "csv-parse/sync";
import { messageOf } from "../../../messages/error.ts";
import { SITE_LIMITS } from "../config/problems.ts";
import { type Grid, type GridRow, HEADER_ROWS, MAX_COLUMNS, type Rank, SheetError, tidyCell } from "./grid.ts";
import { say } from "./messages.ts";

const DELIMITERS = [",", ";", "\t", "|"];
const GUARDED = /^'+[=+\-@]/;

/** Tells a spreadsheet that the file is UTF-8; without it, Korean Excel reads CP949. */
export const CSV_START = "\uFEFF";

/** One row. A text that a spreadsheet would run as a formula gets an apostrophe in front. */
export function csvRow(cells: readonly (string | number | boolean | null)[]): string {
  return `${cells.map((cell) => typeof cell === "string" ? csvText(cell) : cell ?? "").join(",")}\r\n`;
}

function csvText(text: string): string {
  const safe = /^\s*[=+\-@]|^[\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** A text that only looks guarded gets an apostrophe of its own, for {@link unguarded} to take off. */
export function guarded<T>(cell: T): T | string {
  return typeof cell === "string" && GUARDED.test(cell) ? `'${cell}` : cell;
}

export function unguarded(text: string): string {
  return GUARDED.test(text) ? text.slice(1) : text;
}

/** The rows from the header on. The header tells the delimiter. Nothing if no row has a rank. */
export function readCsv(text: string, rank: Rank): (Grid & { delimiter: string }) | undefined {
  const lines = text.trimEnd().split("\n");
  if (lines.length > SITE_LIMITS.rows) {
    throw new SheetError(say.tooManyRows({ rows: SITE_LIMITS.rows }));
  }
  const stated = /^"?sep=(.)/i.exec(lines[0]!)?.[1];
  let best = { rank: 0, line: 0, delimiter: "" };
  for (const line of lines.slice(0, HEADER_ROWS).keys()) {
    const row = wholeRow(lines, line);
    for (const delimiter of stated ? line ? [stated] : [] : DELIMITERS) {
      const found = rank(row.split(delimiter, MAX_COLUMNS).map((cell) => tidyCell(cell).replace(/^"|"$/g, "").trim()));
      if (found > best.rank) best = { rank: found, line, delimiter };
    }
  }
  return best.rank > 0 ? { delimiter: best.delimiter, rows: rowsOf(lines, best) } : undefined;
}

/** A title in quotes may hold line breaks. */
function wholeRow(lines: string[], line: number): string {
  let row = "";
  for (const part of lines.slice(line, line + HEADER_ROWS)) {
    row += row ? `\n${part}` : part;
    if (row.split('"').length % 2 === 1 || !/(^|[,;\t|]) *"[^"]*$/.test(row)) return row;
  }
  return lines[line]!;
}

/** A quote that stands alone, for "as above", pairs with the next one and makes one cell of the rows between. */
function isBetweenDittos(cell: string, delimiter: string): boolean {
  const bare = cell.replace(/^ +| +$/g, "");
  return bare.includes(delimiter) && [bare[0]!, bare.at(-1)!].every((end) => `\r\n${delimiter}`.includes(end));
}

function rowsOf(lines: string[], { line, delimiter }: { line: number; delimiter: string }): GridRow[] {
  const rows: GridRow[] = [];
  const add = (record: string[]): void => {
    if (record.some((cell) => cell.includes("\n") && isBetweenDittos(cell, delimiter))) {
      throw new SheetError(say.loneQuote, line);
    }
    const cells = record.slice(0, MAX_COLUMNS).map(tidyCell);
    if (cells.some(Boolean)) rows.push({ line, cells });
    line += record.reduce((count, cell) => count + (cell.includes("\n") ? cell.split("\n").length - 1 : 0), 1);
  };
  // Splitting is several times quicker than the parser, which is needed from the first quote on.
  while (line < lines.length && !lines[line]!.includes('"')) add(lines[line]!.split(delimiter));
  try {
    parse(lines.slice(line).join("\n"), {
      delimiter,
      record_delimiter: "\n",
      relax_column_count: true,
      relax_quotes: true,
      trim: true,
      on_record: (record: string[]) => (add(record), null),
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new SheetError(say.badRow({ cause: messageOf(error) }), line);
  }
  return rows;
}
