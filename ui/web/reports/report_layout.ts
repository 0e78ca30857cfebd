import type { ReportColumn } from "../../../gateway/control_room/reports/report.ts";

export const FIGURES = { total: ["total"], summary: ["min", "mean", "max"] } as const;

/** The table columns that fit across a panel, and across a sheet of A4. */
const MAX_CELLS = 10;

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
