/** Turns the readings of counters, which restart, wrap and are swapped, into the operations between them. */

/** No electromechanical relay keeps up more than this. */
const MOST_PER_SECOND = 25;
/** Room for the time that a reading spends on its way. */
const SLACK = 25;
/** The same after a silence or a restart, whose length is known less well. */
const WIDE_SLACK = 1000;

/** Two readings of one counter. */
interface Step {
  before: number;
  now: number;
}

export interface Interval {
  elapsedMs: number;
  /** The counter starts again from 0 on reaching this. */
  modulus: number;
  /** The counter was out of sight in between, so it may be another. */
  gap?: boolean;
}

function possible({ elapsedMs }: Interval, slack: number): number {
  return slack + MOST_PER_SECOND * Math.max(0, elapsedMs) / 1000;
}

/** How far a counter went on, over its top too. Nothing if it fell. */
function rise({ before, now }: Step, interval: Interval): number | undefined {
  if (now >= before) return now - before;
  const wrapped = now + interval.modulus - before;
  // Far from its top, a fall is a restart however long the interval was.
  return wrapped >= 0 && wrapped <= Math.min(possible(interval, SLACK), interval.modulus / 16) ? wrapped : undefined;
}

/** Whether a relay's work alone explains a step. Any other may be a damaged frame, until the next read bears it out. */
export function isOrdinary(step: Step, interval: Interval): boolean {
  return (rise(step, interval) ?? Infinity) <= possible(interval, SLACK);
}

/** The operations behind each step of one board's counters. Nothing if they are those of another, used board. */
export function operationsOf(steps: readonly Step[], interval: Interval): number[] | undefined {
  const most = possible(interval, WIDE_SLACK);
  const rises = steps.map((step) => rise(step, interval));
  const fallen = rises.filter((rise) => rise === undefined).length;
  // After a restart, a busy relay's counter may already have passed its old reading.
  const restarted = fallen > steps.filter(({ before }) => before > 0).length / 2;
  const operations = steps.map(({ now }, index) => restarted ? now : rises[index] ?? (now <= most ? now : 0));
  return (restarted || interval.gap) && operations.some((count) => count > most) ? undefined : operations;
}
