/** The one reader of spreadsheets, for tag lists, imports and the relay register. */

import { plain } from "../../../messages/message.ts";
import { isProblem } from "../config/fields.ts";
import { Item, type Source } from "../config/item.ts";
import type { SiteProblem } from "../config/problems.ts";
import { decodeText } from "../config/text_file.ts";
import { readCsv, unguarded } from "./csv.ts";
import { type Grid, HEADER_ROWS, MAX_COLUMNS, type Rank, SheetError } from "./grid.ts";
import { say } from "./messages.ts";
import { readWorkbook } from "./xlsx.ts";

const MAX_UNPACKED_BYTES = 96 * 2 ** 20;

/** A cell's text, and where it stands for an {@link Item}. */
export interface Cell {
  text: string;
  at: number;
}

/** Rows that are empty, or that repeat the header, are left out. A problem's column is the cell's number. */
export interface Table {
  source: Source;
  /** By `nameOf`. */
  header: Cell[];
  /** The header as it is written. */
  titles: string[];
  rows: Cell[][];
  sheet?: string;
  /** By a cell's `at`. */
  decimals?: Grid["decimals"];
  /** Those of a workbook that hold such a table. */
  sheets: string[];
}

interface TableOptions {
  file: string;
  problems: SiteProblem[];
  /** The header is the row that has these columns. With none, it is the row that looks most like one. */
  needed: string[];
  /** The other columns that there may be. */
  known?: readonly string[];
  /** The columns' names for a row of titles. */
  namesOf?(titles: string[]): string[];
  /** Which sheet of a workbook. With none, only one may have the needed columns. */
  sheet?: string;
  maxUnpackedBytes?: number;
}

/** In lower case, with `_` for spaces. */
export function headerName(title: string): string {
  return title.toLowerCase().replace(/[\s-]+/g, "_");
}

export function isWorkbook(bytes: Uint8Array): boolean {
  return bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2]! < 8;
}

/** Reads a workbook or a CSV file, whichever the bytes are. */
export function readTable(bytes: Uint8Array, options: TableOptions): Table | undefined {
  const { file, problems, needed, known = [], namesOf = (titles) => titles.map(headerName) } = options;
  const source: Source = {
    file,
    problems,
    position: (at) => ({ line: Math.floor(at / MAX_COLUMNS) + 1, column: at % MAX_COLUMNS + 1 }),
  };
  const rank: Rank = (cells) => {
    const names = new Set(namesOf(cells));
    const filled = cells.filter(Boolean).length;
    if (filled < 2 || !needed.every((name) => names.has(name))) return 0;
    return 10 * known.filter((name) => names.has(name)).length + Math.min(filled, 3);
  };
  try {
    const grids = gridsOf(bytes, { rank, source, maxBytes: options.maxUnpackedBytes ?? MAX_UNPACKED_BYTES });
    const { name: sheet, rows: [head, ...body], decimals } = choose(grids, { ...options, rank });
    const cellsOf = (cells: string[], line: number): Cell[] =>
      cells.map((text, column) => ({
        text: sheet === undefined ? unguarded(text) : text,
        at: line * MAX_COLUMNS + column,
      }));
    const titles = head!.cells;
    const rows = body.filter(({ cells }) => titles.some((title, index) => title !== (cells[index] ?? "")))
      .map(({ cells, line }) => cellsOf(cells, line));
    const sheets = grids.flatMap(({ name }) => name ?? []);
    return { source, header: cellsOf(namesOf(titles), head!.line), titles, rows, sheet, sheets, decimals };
  } catch (error) {
    if (!(error instanceof SheetError)) throw error;
    return new Item(source, { at: error.line * MAX_COLUMNS }).fail(error.reason);
  }
}

/** Each starts at its header. */
function gridsOf(
  bytes: Uint8Array,
  { rank, source, maxBytes }: { rank: Rank; source: Source; maxBytes: number },
): Grid[] {
  if (bytes[0] === 0xd0 && bytes[1] === 0xcf && bytes[2] === 0x11) {
    throw new SheetError(
      say.oldWorkbook,
    );
  }
  if (isWorkbook(bytes)) {
    return readWorkbook(bytes, { maxBytes }).flatMap(({ rows, ...grid }) => {
      const ranks = rows.slice(0, HEADER_ROWS).map(({ cells }) => rank(cells));
      const best = Math.max(0, ...ranks);
      return best > 0 ? [{ ...grid, rows: rows.slice(ranks.indexOf(best)) }] : [];
    });
  }
  const text = decodeText(bytes);
  if (isProblem(text)) throw new SheetError(text.problem);
  const grid = readCsv(text, rank);
  source.decimalComma = grid?.delimiter !== ",";
  return grid ? [grid] : [];
}

function choose(grids: Grid[], { sheet, needed, rank }: TableOptions & { rank: Rank }): Grid {
  if (grids.length === 0) {
    throw new SheetError(
      needed.length > 0
        ? say.noHeader({
          columns: needed.map(plain).reduce((first, second) => say.and({ first, second })),
          row: needed.join(","),
        })
        : say.noTable,
    );
  }
  const names = grids.map(({ name }) => name).join(", ");
  if (sheet !== undefined) {
    const grid = grids.find(({ name }) => name === sheet);
    if (!grid) throw new SheetError(say.noSheet({ sheet, names }));
    return grid;
  }
  if (grids.length > 1 && needed.length > 0) {
    throw new SheetError(say.severalLists({ names }));
  }
  return grids.toSorted((a, b) => rank(b.rows[0]!.cells) - rank(a.rows[0]!.cells))[0]!;
}
