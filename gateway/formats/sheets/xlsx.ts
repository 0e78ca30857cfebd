/** Reads the sheets of an Excel workbook as the text that their cells show. */

import { DAY_MS } from "../../../data/history/layout.ts";
import { SITE_LIMITS } from "../config/problems.ts";
import { type Grid, MAX_COLUMNS, SheetError, tidyCell } from "./grid.ts";
import { say } from "./messages.ts";
import { damaged, Parts } from "./xlsx_parts.ts";

const MAX_CELLS = 4_000_000;
const MAX_SHEETS = 200;

interface Book {
  parts: Parts;
  strings: string[];
  /** The number format of each cell style. */
  formats: string[];
  epochMs: number;
  room: { cells: number };
}

/** The sheets that are not hidden. */
export function readWorkbook(bytes: Uint8Array, { maxBytes }: { maxBytes: number }): Grid[] {
  const parts = new Parts(bytes, maxBytes);
  const targets = new Map<string | undefined, string | undefined>();
  parts.visit("xl/_rels/workbook.xml.rels", { open: (_, { Id, Target }) => targets.set(Id, Target) });
  const sheets: { name: string; part: string }[] = [];
  let epochMs = Date.UTC(1899, 11, 30);
  const isBook = parts.visit("xl/workbook.xml", {
    open(element, { name = "", state = "visible", date1904 = "", ...rest }) {
      if (/^(1|true)$/.test(date1904)) epochMs = Date.UTC(1904, 0, 1);
      const id = Object.entries(rest).find(([key]) => key.endsWith(":id"))?.[1];
      const part = targets.get(id)?.replace(/^(\/xl\/)?/, "xl/") ?? "";
      if (element === "sheet" && state === "visible" && /worksheets/i.test(part)) sheets.push({ name, part });
    },
  });
  if (!isBook) throw new SheetError(say.notWorkbook);
  if (sheets.length > MAX_SHEETS || new Set(sheets.map(({ part }) => part.toLowerCase())).size < sheets.length) {
    throw new SheetError(say.tooManySheets);
  }
  const book = { parts, strings: stringsOf(parts), formats: formatsOf(parts), epochMs, room: { cells: MAX_CELLS } };
  return sheets.map(({ name, part }) => ({ name, ...gridOf(part, book) }));
}

function unescaped(text: string): string {
  return tidyCell(
    text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(parseInt(code, 16))).replace(/\r\n?/g, "\n"),
  );
}

function stringsOf(parts: Parts): string[] {
  const strings: string[] = [];
  let [current, phonetic] = ["", false];
  parts.visit("xl/sharedStrings.xml", {
    open: (name) => phonetic ||= name === "rPh",
    close(name, text) {
      if (name === "t" && !phonetic) current += text;
      if (name !== "si") return;
      if (strings.push(unescaped(current)) > MAX_CELLS) throw tooLarge();
      [current, phonetic] = ["", false];
    },
  });
  return strings;
}

function formatsOf(parts: Parts): string[] {
  const codes = new Map<number, string>([[2, "0.00"], [9, "%"], [10, "%"]]);
  for (const [first, last] of [[14, 22], [27, 36], [45, 47], [50, 58]] as const) {
    for (let id = first; id <= last; id++) codes.set(id, "ymd");
  }
  const formats: string[] = [];
  let section = "";
  parts.visit("xl/styles.xml", {
    open(name, { numFmtId, formatCode = "" }) {
      if (/^(numFmts|cellXfs|cellStyleXfs|dxfs)$/.test(name)) section = name;
      const id = Number(numFmtId);
      if (name === "numFmt" && section === "numFmts") {
        codes.set(id, formatCode.slice(0, 255).replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|general/gi, ""));
      } else if (name === "xf" && section === "cellXfs") formats.push(codes.get(id) ?? "");
    },
  });
  return formats;
}

/** A number that shows as a date or a percentage is not the number that was typed, so it stays one. */
function shownNumber(value: number, { format, epochMs }: { format: string; epochMs: number }): string {
  const digits = (value: number): string => String(Number(value.toPrecision(15)));
  if (/[ymdhs]/i.test(format) && Math.abs(value) < 2.9e6) {
    return new Date(epochMs + Math.round(value * DAY_MS)).toISOString().slice(0, Number.isInteger(value) ? 10 : 19);
  }
  if (format.includes("%")) return `${digits(value * 100)}%`;
  return /^0+$/.test(format) && /^\d+$/.test(String(value))
    ? String(value).padStart(format.length, "0")
    : digits(value);
}

/** A number with the decimal places that its format adds, if it then has any. */
function withPlaces(text: string, format: string): string | undefined {
  const [, whole, fraction = ""] = /^(\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  const places = fraction.padEnd(/^0+\.(0+)$/.exec(format)?.[1]?.length ?? 0, "0");
  return whole && places ? `${whole}.${places}` : undefined;
}

function placeOf(reference: string): { line: number; column: number } {
  let [column, at] = [0, 0];
  for (; reference.charCodeAt(at) >= 65; at++) column = column * 26 + reference.charCodeAt(at) - 64;
  return { line: Number(reference.slice(at)) - 1, column: column - 1 };
}

function tooLarge(): SheetError {
  return new SheetError(
    say.tooManyCells({ rows: SITE_LIMITS.rows, cells: MAX_CELLS }),
  );
}

function gridOf(part: string, { parts, strings, formats, epochMs, room }: Book): Grid {
  const decimals = new Map<number, string>();
  const rows = new Map<number, string[]>();
  let [line, column] = [-1, -1];
  let cell: { type?: string; style?: string; value?: string; formula?: string; phonetic?: boolean } = {};
  function put(text: string): void {
    if (!text) return;
    if (!(line >= 0 && column >= 0)) throw damaged(say.unplacedCell);
    if (column >= MAX_COLUMNS) return;
    const cells = rows.getOrInsertComputed(line, () => []);
    if ((room.cells -= Math.max(1, column + 1 - cells.length)) < 0 || rows.size > SITE_LIMITS.rows) throw tooLarge();
    while (cells.length < column) cells.push("");
    cells[column] = text;
  }
  function shown({ type = "n", style, value, formula }: typeof cell): string {
    // A formula that was never worked out must not pass for an empty cell.
    if (!value) return formula !== undefined && type !== "str" ? `=${formula}` : "";
    if (type === "s") return strings[Number(value)] ?? "#REF!";
    if (type === "b") return String(value !== "0");
    if (type !== "n") return unescaped(value);
    const format = formats[Number(style ?? 0)] ?? "";
    const text = shownNumber(Number(value), { format, epochMs });
    const decimal = column < MAX_COLUMNS && withPlaces(text, format);
    if (decimal) decimals.set(line * MAX_COLUMNS + column, decimal);
    return text;
  }
  /** A cell that is merged down a column holds for each of its rows. */
  function fillDown(range: string): void {
    const [first, last = first] = range.split(":").map(placeOf);
    const text = rows.get(first!.line)?.[column = first!.column] ?? "";
    if (last!.column !== column || !text) return;
    for (line = first!.line + 1; line <= last!.line; line++) {
      if (--room.cells < 0) throw tooLarge();
      if (rows.has(line)) put(text);
    }
  }
  const found = parts.visit(part, {
    open(name, { r, t, s, ref }) {
      if (name === "c") {
        column = r ? placeOf(r).column : column + 1;
        cell = { type: t, style: s };
      } else if (name === "row") [line, column] = [r ? Number(r) - 1 : line + 1, -1];
      else if (name === "rPh") cell.phonetic = true;
      else if (name === "mergeCell" && ref) fillDown(ref);
    },
    close(name, text) {
      if (name === "v" || (name === "t" && !cell.phonetic)) cell.value = (cell.value ?? "") + text;
      else if (name === "f") cell.formula = text;
      else if (name === "c") put(shown(cell));
    },
  });
  if (!found) throw damaged(say.missingSheet);
  return { rows: [...rows].map(([line, cells]) => ({ line, cells })).sort((a, b) => a.line - b.line), decimals };
}
