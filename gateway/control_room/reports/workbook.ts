/** A report as a sheet that can be handed on: descriptions as headings, real dates and numbers, a total row, a chart. */
import { Buffer } from "node:buffer";
import { DAY_MS } from "../../../data/history/layout.ts";
import type { Language, Message } from "../../../messages/message.ts";
import { messageIn } from "../../../messages/worded.ts";
import { gathered } from "../../base/turns.ts";
import { type Cell, type Sheet, workbookPieces } from "../../formats/sheets/write_xlsx.ts";
import { letters } from "../../formats/sheets/xlsx_xml.ts";
import { say } from "./messages.ts";
import { FIGURES, type Report, type ReportCell, type ReportColumn, type ReportRow } from "./report.ts";

const HEAD_ROWS = 4;
const MAX_SERIES = 8;
/** More points are drawn as lines. */
const MAX_BARS = 200;
const MAX_REMARKS = 10;
/** 1970-01-01, in a spreadsheet's count of days. */
const EPOCH_DAY = 25_569;
const DATE_FORMATS = { hour: "yyyy-mm-dd hh:mm", shift: "yyyy-mm-dd hh:mm", day: "yyyy-mm-dd", month: "yyyy-mm" };
const AXIS_FORMATS = { hour: "mm-dd hh:mm", shift: "mm-dd hh:mm", day: "mm-dd", month: "yyyy-mm" };
const TITLES = { hour: say.hourTitle, shift: say.shiftTitle, day: say.dayTitle, month: say.monthTitle };

export interface Cover {
  site: string;
  language: Language;
  title?: string;
}

/** One column of the sheet: a figure of one of the report's. */
type Figure = { column: ReportColumn; index: number; key: typeof FIGURES[ReportColumn["kind"]][number]; name: string };

export async function reportWorkbook(report: Report, cover: Cover): Promise<Uint8Array<ArrayBuffer>> {
  return Buffer.concat(await gathered(workbookPieces(sheetOf(report, cover)), { size: 1 }));
}

function sheetOf(report: Report, { site, language, title }: Cover): Sheet {
  const { by, from, to, timezone, rows, all } = report;
  const words = (message: Message): string => message[language];
  const names = namesOf(report.columns, language);
  const figures = report.columns.flatMap((column, index) =>
    FIGURES[column.kind].map((key): Figure => ({ column, index, key, name: names[index]! }))
  );
  const front = [say[`${by}Heading`], ...by === "shift" ? [say.shiftName] : []].map(words);
  const [firstRow, lastRow] = [HEAD_ROWS + 1, HEAD_ROWS + rows.length];
  const local = (time: string): Temporal.PlainDateTime =>
    Temporal.Instant.from(time).toZonedDateTimeISO(timezone).toPlainDateTime();
  const cellsOf = (row: ReportRow): Cell[] => [
    ...figures.map(({ column: { decimals }, index, key }, at): Cell => {
      const [cell, name] = [row.cells[index]!, letters(front.length + at)];
      return {
        value: cell[key] ?? null,
        role: row === all ? "total" : cell.state === "complete" ? "figure" : "doubtful",
        format: `#,##0${decimals === 0 ? "" : `.${"0".repeat(decimals ?? 2)}`}`,
        formula: row === all && key === "total" ? `SUM(${name}${firstRow}:${name}${lastRow})` : undefined,
      };
    }),
    { value: remarksOn(row, { names, language }), role: "plain" },
  ];
  function* lines(): Generator<Cell[]> {
    yield [{ value: title ?? words(TITLES[by]), role: "title" }];
    const made = local(report.time).toString({ smallestUnit: "minute" }).replace("T", " ");
    yield [words(say.cover({ site, from, to, timezone, made }))];
    yield [];
    const headings = figures.map(({ column: { unit }, key, name }) =>
      `${name}\n${words(say[key])}${unit ? ` (${unit})` : ""}`
    );
    yield [...[...front, ...headings].map((value): Cell => ({ value, role: "heading" })), {
      value: words(say.remarks),
      role: "heading",
    }];
    for (const row of rows) {
      const value = local(row.from).toZonedDateTime("UTC").epochMilliseconds / DAY_MS + EPOCH_DAY;
      const shift: Cell[] = row.shift === undefined ? [] : [{ value: row.shift, role: "figure" }];
      yield [{ value, role: "figure", format: DATE_FORMATS[by] }, ...shift, ...cellsOf(row)];
    }
    if (all) {
      yield [
        ...front.map((_, at): Cell => ({ value: at === 0 ? words(say.totalRow) : null, role: "total" })),
        ...cellsOf(all),
      ];
    }
  }
  const charted = chartedOf(figures);
  return {
    name: words(say.sheet),
    rows: lines(),
    headRows: HEAD_ROWS,
    widths: [17, ...Array(front.length - 1 + figures.length).fill(16), 30],
    chart: charted.length > 0 && rows.length > 1
      ? {
        kind: charted[0]!.key === "total" && charted.length * rows.length <= MAX_BARS ? "bar" : "line",
        columns: charted.map((figure) => front.length + figures.indexOf(figure)),
        ...{ firstRow, lastRow, underRow: lastRow + 2 },
        format: AXIS_FORMATS[by],
        unit: charted[0]!.column.unit,
      }
      : undefined,
  };
}

/** A description that two columns share has the tag beside it. */
function namesOf(columns: ReportColumn[], language: Language): string[] {
  const names = columns.map((column) => messageIn(column, "description")?.[language] ?? column.tag);
  return names.map((name, index) =>
    names.indexOf(name) === names.lastIndexOf(name) ? name : `${name} (${columns[index]!.tag})`
  );
}

/** The totals that have the first one's unit, or else such means. */
function chartedOf(figures: Figure[]): Figure[] {
  const first = figures.find(({ key }) => key === "total") ?? figures.find(({ key }) => key === "mean");
  return figures.filter(({ key, column }) => key === first?.key && column.unit === first.column.unit).slice(
    0,
    MAX_SERIES,
  );
}

/** Says which figures of a row are not plain, since a shaded cell alone does not say why. */
function remarksOn({ cells, open }: ReportRow, { names, language }: { names: string[]; language: Language }): string {
  const remarkOf = ({ state, corrected, good }: ReportCell): Message | undefined =>
    corrected
      ? say.corrected
      : state === "incomplete"
      ? say.incomplete({ percent: Math.floor(good * 1000) / 10 })
      : state === "estimated"
      ? say.estimated
      : undefined;
  const byRemark = Map.groupBy(names, (_, index) => remarkOf(cells[index]!)?.[language]);
  const remarks = [...byRemark].filter(([remark]) => remark)
    .map(([remark, own]) => own.length === names.length ? remark : `${own.join(", ")}: ${remark}`);
  return [
    ...open ? [say.soFar[language]] : [],
    ...remarks.slice(0, MAX_REMARKS),
    ...remarks.length > MAX_REMARKS ? ["…"] : [],
  ].join("; ");
}
