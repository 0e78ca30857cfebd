/** Writes a workbook of one sheet. */
import { Buffer } from "node:buffer";
import { strToU8, Zip, ZipDeflate } from "fflate/browser";
import { type Chart, chartParts } from "./xlsx_chart.ts";
import { type Look, Looks } from "./xlsx_looks.ts";
import { escaped, letters, MAIN, RELATIONS, relationships, SCHEMAS, TYPES } from "./xlsx_xml.ts";

export const XLSX_TYPE = `${TYPES}-officedocument.spreadsheetml.sheet`;

/** A `formula` comes with its result as `value`, for readers that work nothing out. */
export type Cell = string | number | Look & { value: string | number | null; formula?: string };

export interface Sheet {
  /** Up to 31 characters, with no quote, bracket or slash. */
  name: string;
  rows: Iterable<readonly Cell[]>;
  /** How many rows stay in view. */
  headRows: number;
  /** Of the first columns, in digits. */
  widths?: number[];
  chart?: Chart;
}

const HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
/** About how much XML is packed in one step. */
const STEP_CHARS = 100_000;

/** A list whose first row stays in view. */
export function writeWorkbook(rows: readonly (readonly Cell[])[]): Uint8Array {
  return new Uint8Array(Buffer.concat([...workbookPieces({ name: "tags", rows, headRows: 1 })]));
}

/** The file in pieces, of which each takes a few milliseconds to make. */
export function* workbookPieces(sheet: Sheet): Generator<Uint8Array> {
  const packed: Uint8Array[] = [];
  const zip = new Zip((_, piece) => packed.push(piece));
  const looks = new Looks();
  function* add(name: string, texts: Iterable<string>): Generator<Uint8Array> {
    const part = new ZipDeflate(name, { level: 3 });
    zip.add(part);
    let xml = HEAD;
    for (const text of texts) {
      if ((xml += text).length < STEP_CHARS) continue;
      part.push(strToU8(xml));
      xml = "";
      yield Buffer.concat(packed.splice(0));
    }
    part.push(strToU8(xml), true);
  }
  for (const [name, xml] of Object.entries(fixedParts(sheet))) yield* add(name, [xml]);
  yield* add("xl/worksheets/sheet1.xml", sheetXml(sheet, looks));
  yield* add("xl/styles.xml", [looks.xml()]);
  zip.end();
  yield Buffer.concat(packed);
}

function fixedParts({ name, chart }: Sheet): Record<string, string> {
  const types = {
    "workbook": "spreadsheetml.sheet.main",
    "worksheets/sheet1": "spreadsheetml.worksheet",
    "styles": "spreadsheetml.styles",
    ...chart && { "drawings/drawing1": "drawing", "charts/chart1": "drawingml.chart" },
  };
  const overrides = Object.entries(types)
    .map(([part, type]) => `<Override PartName="/xl/${part}.xml" ContentType="${TYPES}-officedocument.${type}+xml"/>`);
  return {
    "[Content_Types].xml": `<Types xmlns="${SCHEMAS}/package/2006/content-types">` +
      `<Default Extension="rels" ContentType="${TYPES}-package.relationships+xml"/>${overrides.join("")}</Types>`,
    "_rels/.rels": relationships({ officeDocument: "xl/workbook.xml" }),
    "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${RELATIONS}">` +
      `<sheets><sheet name="${escaped(name)}" sheetId="1" r:id="rId1"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": relationships({ worksheet: "worksheets/sheet1.xml", styles: "styles.xml" }),
    ...chart && chartParts(chart, name),
  };
}

function* sheetXml({ rows, headRows, widths = [], chart }: Sheet, looks: Looks): Generator<string> {
  const columns = widths.map((width, at) => `<col min="${at + 1}" max="${at + 1}" width="${width}" customWidth="1"/>`);
  yield `<worksheet ${MAIN} xmlns:r="${RELATIONS}"><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>` +
    `<sheetViews><sheetView workbookViewId="0">` +
    `<pane ySplit="${headRows}" topLeftCell="A${headRows + 1}" activePane="bottomLeft" state="frozen"/>` +
    `</sheetView></sheetViews><sheetFormatPr defaultColWidth="18" defaultRowHeight="15"/>` +
    `${columns.length > 0 ? `<cols>${columns.join("")}</cols>` : ""}<sheetData>`;
  let line = 0;
  for (const cells of rows) {
    line++;
    const height = line === headRows && widths.length > 0 ? ` ht="${heightOf(cells, widths)}" customHeight="1"` : "";
    yield `<row r="${line}"${height}>${
      cells.map((cell, at) => cellXml(cell, { place: `${letters(at)}${line}`, looks })).join("")
    }</row>`;
  }
  yield `</sheetData><pageSetup paperSize="9" fitToHeight="0"/>${chart ? '<drawing r:id="rId1"/>' : ""}</worksheet>`;
}

/** In points, for headings that wrap. Not every program makes a row as high as they need. */
function heightOf(cells: readonly Cell[], widths: readonly number[]): number {
  const linesOf = (cell: Cell, at: number): number =>
    String(typeof cell === "object" ? cell.value : cell).split("\n")
      .reduce((sum, text) => sum + Math.ceil(1.2 * text.replace(/[\u1100-\uffff]/g, "ww").length / widths[at]!), 0);
  return 6 + 15 * Math.max(1, ...cells.map(linesOf));
}

/** A text is never a formula, whatever it starts with. */
function cellXml(cell: Cell, { place, looks }: { place: string; looks: Looks }): string {
  const { value, formula } = typeof cell === "object" ? cell : { value: cell, formula: undefined };
  const start = `<c r="${place}"${typeof cell === "object" ? ` s="${looks.indexOf(cell)}"` : ""}`;
  if (typeof value === "number") return `${start}>${formula ? `<f>${formula}</f>` : ""}<v>${value}</v></c>`;
  if (value) return `${start} t="inlineStr"><is><t>${escaped(value)}</t></is></c>`;
  return typeof cell === "object" ? `${start}/>` : "";
}
