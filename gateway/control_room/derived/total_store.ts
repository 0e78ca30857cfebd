/**
 * Totals among the journal's latest values. All are readings, so storing or merging one twice changes nothing:
 * `total/NAME` is a totaliser's state, `totals/DATE/NAME/HH` the four quarters of a UTC hour, and `totals-day/DATE`
 * says that a date has some.
 */
import { DAY_MS, HOUR_MS } from "../../../data/history/layout.ts";
import type { Journal, Json } from "../../../data/store.ts";
import type { Rename } from "../../formats/config/marks.ts";
import { QUARTER_MS } from "./calendar.ts";
import { type Quarter, type Quarters, tidy } from "./quarters.ts";

/** What all three kinds of key start with. */
export const TOTALS_PREFIX = "total";
export const STATE_PREFIX = "total/";
const DAY_PREFIX = "totals-day/";
const QUARTER_OFFSETS_MS = [0, 1, 2, 3].map((index) => index * QUARTER_MS);

/** A quarter with nothing wrong is its amount alone. */
type Packed = null | number | [amount: number, goodMs: number, flags: number];

export function dayOf(utcMs: number): number {
  return Math.floor(utcMs / DAY_MS) * DAY_MS;
}

/** The latest values that hold one hour of a total. */
export function hourValues(
  quarters: Quarters,
  { name, hourMs }: { name: string; hourMs: number },
): Record<string, Json> {
  const hour = (hourMs - dayOf(hourMs)) / HOUR_MS;
  return {
    [`${DAY_PREFIX}${dateOf(hourMs)}`]: true,
    [`totals/${dateOf(hourMs)}/${name}/${hour}`]: QUARTER_OFFSETS_MS.map((ms) => pack(quarters.get(hourMs + ms))),
  };
}

/** The stored quarters of one UTC day. */
export async function loadDay(journal: Journal, { name, dayMs }: { name: string; dayMs: number }): Promise<Quarters> {
  const prefix = `totals/${dateOf(dayMs)}/${name}/`;
  const quarters: Quarters = new Map();
  for (const [key, hour] of Object.entries(await journal.latest(prefix))) {
    const hourMs = dayMs + Number(key.slice(prefix.length)) * HOUR_MS;
    for (const [index, packed] of (hour as Packed[]).entries()) {
      if (packed === null) continue;
      const [amount, goodMs, flags] = typeof packed === "number" ? [packed, QUARTER_MS, 0] : packed;
      quarters.set(hourMs + index * QUARTER_MS, { amount, goodMs, flags });
    }
  }
  return quarters;
}

/** The latest values that give one total's hours to another name. */
export async function hoursRenamed(journal: Journal, { from, to }: Rename): Promise<Record<string, Json>> {
  const values: Record<string, Json> = {};
  for (const day of Object.keys(await journal.latest(DAY_PREFIX))) {
    const date = day.slice(DAY_PREFIX.length);
    for (const [key, hour] of Object.entries(await journal.latest(`totals/${date}/${from}/`))) {
      values[`totals/${date}/${to}/${key.split("/").at(-1)}`] = hour;
    }
  }
  return values;
}

/** Deletes the days that are too old. As many days as `keepMs` has always stay, so a wild date purges nothing more. */
export async function purgeTotals(
  journal: Journal,
  { nowMs, keepMs }: { nowMs: number; keepMs: number },
): Promise<void> {
  const dates = Object.keys(await journal.latest(DAY_PREFIX)).map((key) => key.slice(DAY_PREFIX.length)).sort();
  // The present day and shift are summed from the last two dates.
  const keptDays = Math.max(Math.ceil(keepMs / DAY_MS), 2) + 1;
  for (const date of dates.slice(0, -keptDays).filter((date) => Date.parse(date) <= nowMs - keptDays * DAY_MS)) {
    const keys = [...Object.keys(await journal.latest(`totals/${date}/`)), DAY_PREFIX + date];
    await journal.putLatest(Object.fromEntries(keys.map((key) => [key, undefined])));
  }
}

function dateOf(utcMs: number): string {
  return new Date(utcMs).toISOString().split("T")[0]!;
}

function pack(quarter: Quarter | undefined): Packed {
  if (!quarter) return null;
  const { amount, goodMs, flags } = quarter;
  return flags === 0 && Math.abs(goodMs - QUARTER_MS) < 10 ? tidy(amount) : [tidy(amount), Math.round(goodMs), flags];
}
