import type {
  FIGURES as ALL_FIGURES,
  Report,
  ReportColumn,
  ReportRow,
} from "../../../gateway/control_room/reports/report.ts";
import { formatTime } from "../core/format.ts";

export const FIGURES: typeof ALL_FIGURES = {
  total: ["total"],
  summary: ["min", "mean", "max"],
  readings: ["first", "last"],
};

/** The table columns that fit across a panel, and across a sheet of A4. */
const MAX_CELLS = 12;

/** Splits a report's columns, by their indexes, into tables that need no sideways scrolling. */
export function tablesOf(columns: ReportColumn[]): number[][] {
  const tables: number[][] = [];
  let used = Infinity;
  for (const [index, { kind }] of columns.entries()) {
    const cells = FIGURES[kind].length + 1;
    if (used + cells > MAX_CELLS) [used, tables[tables.length]] = [0, []];
    tables.at(-1)!.push(index);
    used += cells;
  }
  return tables;
}

/** Decimal places for a column, so that its points line up: as few as are exact, up to two, or four digits in all. */
export function placesFor(values: number[]): number {
  const largest = values.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
  const most = Math.min(8, Math.max(2, 3 - Math.floor(Math.log10(largest || 1))));
  let places = 0;
  while (places < most && values.some((value) => Number(value.toFixed(places)) !== value)) places++;
  return places;
}

/** Never 100% while anything is missing, nor 0% while anything is there. */
export function formatShare(share: number): string {
  return share > 0 && share < 0.001 ? "<0.1%" : `${Math.floor(share * 1000) / 10}%`;
}

/** A period's name in the table, and a shorter one for the chart. */
export function periodLabel({ from, to, shift }: ReportRow, report: Report): { full: string; short: string } {
  const [date, start] = formatTime(from).slice(0, 16).split(" ") as [string, string];
  if (report.by === "month") return { full: date.slice(0, 7), short: date.slice(0, 7) };
  if (report.by === "day") return { full: date, short: date.slice(5) };
  const day = report.from !== report.to ? `${date.slice(5)} ` : "";
  return { full: `${day}${start}–${formatTime(to).slice(11, 16)} ${shift ?? ""}`.trim(), short: day + start };
}

/** About five round numbers, from at most the least of the values to at least the greatest. */
export function roundTicks(values: number[]): number[] {
  const [low, high] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 1];
  const rough = Math.max(high - low, Math.abs(high) * 1e-6) / 5 || 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough)!;
  const first = Math.floor(low / step);
  return Array.from({ length: Math.max(2, Math.ceil(high / step) - first + 1) }, (_, index) => (first + index) * step);
}
