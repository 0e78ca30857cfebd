import { z } from "zod";
import { slices } from "../../../gateway/base/turns.ts";
import { FIGURES, type Report, REPORT_PERIODS, type ReportRow } from "../../../gateway/control_room/reports/report.ts";
import { reportWorkbook } from "../../../gateway/control_room/reports/workbook.ts";
import { legalName } from "../../../gateway/formats/config/names.ts";
import { XLSX_TYPE } from "../../../gateway/formats/sheets/write_xlsx.ts";
import { refusing } from "../checking.ts";
import { CSV_START, csvHeaders, csvRow, downloadHeaders, localTimes } from "../csv.ts";
import { choice, converted, namesIn, text } from "../parameters.ts";
import { verbatim } from "../query.ts";
import { fail } from "../refusal.ts";
import { type Call, type Route, route, type Services, type WithQuery } from "../route.ts";
import { jsonArray, streamed } from "../streamed.ts";
import { say } from "./messages.ts";

const DATE = refusing(
  z.string().refine(isDate).meta({ format: "date" }),
  ({ name, value }) => say.notDate({ name, text: String(value) }),
).transform((text) => Temporal.PlainDate.from(text));
const NAMES = converted((text) => [...new Set(namesIn(text.normalize()))], z.array(z.string()));

const QUERY = {
  format: choice(["json", "csv", "xlsx"]).default("json").describe("With csv or xlsx, the answer is a download"),
  tags: verbatim(NAMES.optional().describe("The columns; by default the first totalisers, and one or two other tags")),
  by: choice(REPORT_PERIODS).default("hour").describe("The period of one row"),
  from: DATE.optional().describe("The first local date"),
  to: DATE.optional().describe("The last local date"),
  readings: NAMES.optional().describe("The tags that give their first and last readings"),
  language: choice(["en", "ko"]).default("en").describe("Of a workbook's words"),
  title: text("Of a workbook"),
};

export const reportRoutes: Route[] = [
  route({ method: "GET", path: "/api/report", role: "viewer", query: QUERY, handle: report }),
];

/** A row has up to 50 cells. */
const FEW_ROWS = { size: 50 };
/** In the name of a file. */
const MAX_TITLE_CHARS = 60;

async function report(c: Call, { gateway }: Services, { query }: WithQuery<typeof QUERY>): Promise<Response> {
  const { format, tags, readings, by, from, to, language, title } = query;
  const made = await gateway.reports.make({
    by,
    tags: tags?.length ? tags : undefined,
    readings,
    from,
    to,
    signal: c.env.signal,
  });
  if ("problem" in made) fail(400, made.problem);
  if (format === "json") return streamed(json(made));
  const site = gateway.site().name;
  const name = `${site}-${title ? legalName(title.slice(0, MAX_TITLE_CHARS)) : made.by}-${made.from}-${made.to}`;
  if (format === "csv") return streamed(csv(made), csvHeaders(name));
  const workbook = await reportWorkbook(made, { site, language, title });
  return c.body(workbook, 200, downloadHeaders(name, { ending: "xlsx", type: XLSX_TYPE }));
}

function isDate(text: string): boolean {
  // Date.parse takes 30 February for a day in March.
  return /^2\d{3}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text);
}

async function* json({ rows, ...rest }: Report): AsyncGenerator<string> {
  yield `${JSON.stringify(rest).slice(0, -1)},"rows":`;
  yield* jsonArray(slices(rows, FEW_ROWS), (row) => row);
  yield "}";
}

/** A row for each period, and no row of sums that a spreadsheet would add in again. */
async function* csv({ by, timezone, columns, rows }: Report): AsyncGenerator<string> {
  const local = localTimes(timezone);
  const headings = columns.flatMap(({ tag, kind, unit }) => [
    ...FIGURES[kind].map((figure) => `${tag} ${figure}${unit ? ` (${unit})` : ""}`),
    `${tag} good (%)`,
    `${tag} state`,
  ]);
  const line = ({ from, to, shift, open, cells }: ReportRow): string =>
    csvRow([
      ...[from, to].map((time) => local(Date.parse(time)).slice(0, 16)),
      ...shift === undefined ? [] : [shift],
      ...cells.flatMap((cell, index) => [
        ...FIGURES[columns[index]!.kind].map((figure) => cell[figure] ?? null),
        Math.floor(cell.good * 1000) / 10,
        cell.corrected ? "corrected" : open && cell.state === "complete" ? "open" : cell.state,
      ]),
      from,
    ]);
  yield CSV_START + csvRow(["from", "to", ...by === "shift" ? ["shift"] : [], ...headings, "from_utc"]);
  for await (const slice of slices(rows, FEW_ROWS)) yield slice.map(line).join("");
}
