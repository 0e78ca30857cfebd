/** Which report a schedule owes. Pure. */
import type { WriteResult } from "../../core/views/views.ts";
import type { Calendar } from "../derived/calendar.ts";
import type { SavedReport } from "./report.ts";
import { type Dates, spanAround, spanBefore } from "./spans.ts";

/** After a long stop, only so many of the latest are made up for. */
const MAX_OWED = 7;
/** The totals and the history have settled by then. */
const SETTLE_MS = 60_000;

/** An attempt to deliver a report. One with no outcome was under way when its node went down. */
export type Delivery = Partial<WriteResult> & { from: string; to: string };

interface Facts {
  calendar: Calendar;
  utcMs: number;
  /** When the report was last saved. What was due before then is not owed, unless it has failed. */
  savedMs: number;
  last?: Delivery;
}

/** When the report of these dates is made: on the next day, and not before its last shift has ended. */
export function dueMs(
  { to }: Dates,
  { report: { by, schedule }, calendar }: { report: SavedReport; calendar: Calendar },
): number {
  const endMs = calendar.periodsOn(to, by === "shift" ? by : "day").at(-1)?.toMs ?? 0;
  return Math.max(calendar.instant(to.add({ days: 1 }), schedule!.at), endMs + SETTLE_MS);
}

/** The oldest that is due and has not been delivered. A mail that may have gone counts as delivered. */
export function owed(report: SavedReport, { calendar, utcMs, savedMs, last }: Facts): Dates | undefined {
  const today = calendar.dateOf(utcMs);
  // One from the future was made by a wrong clock, and must not stop all reports until then.
  const isWild = last !== undefined && last.to > String(today);
  const isOwed = (span: Dates): boolean => {
    if (last?.outcome === "not_sent" && String(span.to) >= last.to) return true;
    return dueMs(span, { report, calendar }) > savedMs && (!last || isWild || String(span.to) > last.to);
  };
  const spans: Dates[] = [];
  for (let span = spanAround(today, report.covers); spans.length < (isWild ? 1 : MAX_OWED);) {
    span = spanBefore(span, report.covers);
    if (!isOwed(span)) break;
    if (dueMs(span, { report, calendar }) <= utcMs) spans.push(span);
  }
  return spans.at(-1);
}
