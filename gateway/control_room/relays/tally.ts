import { DAY_MS } from "../../../data/history/layout.ts";
import type { Json } from "../../../data/store.ts";

/** The present rate is that of the last one to two of these. */
const WINDOW_MS = 7 * DAY_MS;

type Mark = { utcMs: number; count: number };

/** The operations of the relay in one position. The count and the reading behind it are always stored together. */
export type Tally = {
  /** The replacements that the position had had when this count began. */
  life: number;
  count: number;
  /** The tag that was last counted from. */
  source?: string;
  /** What that tag read. A reading of another origin is nothing to count from. */
  origin?: string;
  /** Its last reading: a count, or a level. With none, the next reading adds nothing. */
  reading?: number;
  readUtcMs?: number;
  /** Two earlier counts, the older first, for the rate. */
  marks?: [Mark, Mark];
  /** Where the gateway counts closings: when each node counted which, packed. */
  pieces?: Json;
};

/** Adds operations that happened since the last reading. */
export function addTo(tally: Tally, { operations, utcMs }: { operations: number; utcMs: number }): void {
  const mark = { utcMs, count: tally.count };
  // A clock that has stepped back leaves no usable past.
  if (!tally.marks || utcMs < tally.marks[1].utcMs) tally.marks = [mark, mark];
  tally.count += operations;
  if (utcMs - tally.marks[1].utcMs >= WINDOW_MS) tally.marks = [tally.marks[1], { utcMs, count: tally.count }];
}

/** The tally of the next relay in a position. The rate belongs to the position, and carries over. */
export function renewed({ count, source, origin, marks }: Tally, life: number): Tally {
  const shifted = marks?.map((mark) => ({ ...mark, count: mark.count - count })) as Tally["marks"];
  return { life, count: 0, source, origin, marks: shifted };
}

/** Operations a day, and the time that this is taken over. */
export function rateOf({ count, marks }: Tally, utcMs: number): { perDay: number; overMs: number } | undefined {
  if (!marks || utcMs <= marks[0].utcMs) return undefined;
  const overMs = utcMs - marks[0].utcMs;
  return { perDay: (count - marks[0].count) / overMs * DAY_MS, overMs };
}
