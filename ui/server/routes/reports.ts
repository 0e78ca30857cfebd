import { PERIOD_KINDS } from "../../../gateway/control_room/derived/calendar.ts";
import type { Report, ReportRow } from "../../../gateway/control_room/reports/report.ts";
import { CSV_START, csvHeaders, csvRow, localTimes } from "../csv.ts";
import { choiceParam, textParam } from "../query.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";
import { slices, streamed } from "../slices.ts";

export const reportRoutes: Route[] = [
  { method: "GET", path: "/api/report", role: "viewer", handle: report },
];

const FIGURES = { total: ["total"], summary: ["min", "mean", "max"] } as const;

async function report(c: Call, { gateway }: Services): Promise<Response> {
  const format = choiceParam(c, "format", ["json", "csv"]);
  const names = c.req.query("tags")?.normalize().split(",").filter((name) => name);
  const made = await gateway.reports.make({
    by: choiceParam(c, "by", PERIOD_KINDS) ?? "hour",
    tags: names?.length ? [...new Set(names)] : undefined,
    from: dateParam(c, "from"),
    to: dateParam(c, "to"),
  });
  if ("problem" in made) fail(400, made.problem);
  if (format !== "csv") return c.json(made);
  return streamed(csv(made), csvHeaders(`${gateway.site().name}-${made.by}-${made.from}-${made.to}`));
}

function dateParam(c: Call, name: string): Temporal.PlainDate | undefined {
  const text = textParam(c, name);
  if (text === undefined) return undefined;
  // Date.parse takes 30 February for a day in March.
  const isDate = /^2\d{3}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text);
  return isDate ? Temporal.PlainDate.from(text) : fail(400, `${name} must be a date, not "${text}" (try 2026-01-31)`);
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
        open && cell.state === "complete" ? "open" : cell.state,
      ]),
      from,
    ]);
  yield CSV_START + csvRow(["from", "to", ...by === "shift" ? ["shift"] : [], ...headings, "from_utc"]);
  for await (const slice of slices(rows)) yield slice.map(line).join("");
}
