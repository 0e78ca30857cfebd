/** Tells what a PLC's counter has counted between two readings: through a rollover, and not through a reset. */
import { MINUTE_MS } from "../../../data/history/layout.ts";
import type { Rise } from "../counting/walk.ts";
import type { CounterRules } from "./config.ts";

/** What is remembered of a counter. */
export type CounterMemory = {
  counts: number;
  /** The most counts a millisecond that any minute has shown. */
  pace: number;
  minute: { counts: number; ms: number };
  /** How long it has stood still, up to a minute. A PLC may bring its counter up to date in batches. */
  stillMs: number;
  /** What it read before it fell to zero, until it moves again. */
  fellFrom?: number;
};

interface CounterStep {
  memory: CounterMemory;
  counted: number;
  /** `reset`: what came before the reset is unknown. `doubt`: there may have been more. */
  loss?: "reset" | "doubt";
}

/** A reading may be this much older than it seems, and a slow counter moves by whole counts. */
const SLACK = { ms: 2000, counts: 1 };
/** With no `max_rate`, this many counts are believable in one step, however slow the counter has been. */
const FEW_COUNTS = 1000;

/** A tag's value as the counter's own count. A signed counter runs on through the negative numbers. */
export function countsOf(value: number, { step, zero, whole, modulus = 0 }: CounterRules): number {
  const counts = whole ? Math.round((value - zero) / step) : (value - zero) / step;
  return counts < 0 ? counts + modulus : counts;
}

export function firstReading(counts: number): CounterMemory {
  return { counts, pace: 0, stillMs: 0, minute: { counts: 0, ms: 0 } };
}

/** Takes a reading, `elapsedMs` after the last. */
export function stepCounter(
  before: CounterMemory,
  reading: { counts: number; elapsedMs: number; rules: Pick<CounterRules, "modulus" | "maxCountsPerMs"> },
): CounterStep {
  const { counts, elapsedMs, rules } = reading;
  const { counted, loss } = judge(before, reading);
  const minute = { counts: before.minute.counts + counted, ms: before.minute.ms + elapsedMs };
  const fellFrom = counts === before.counts ? before.fellFrom : loss && counts === 0 ? before.counts : undefined;
  const stillMs = counts === before.counts ? Math.min(before.stillMs + elapsedMs, MINUTE_MS) : 0;
  const memory = minute.ms < MINUTE_MS
    ? { counts, fellFrom, stillMs, pace: before.pace, minute }
    : { ...firstReading(counts), fellFrom, stillMs, pace: Math.max(before.pace, minute.counts / minute.ms) };
  const mayHaveLapped = greatestRise(before, reading) >= counted + (rules.modulus ?? Infinity) && elapsedMs > MINUTE_MS;
  return { memory, counted, loss: loss ?? (mayHaveLapped ? "doubt" : undefined) };
}

/** The same rules, for one node's last reading and another's first. */
export const riseOf: Rise = ({ before, now }, { elapsedMs, gauge, pace }) =>
  stepCounter({ ...firstReading(before), pace }, { counts: now, elapsedMs, rules: gauge });

type Reading = Parameters<typeof stepCounter>[1];

/** The most that the counter can have counted. */
function greatestRise({ pace, stillMs }: CounterMemory, { counts, elapsedMs, rules }: Reading): number {
  return (rules.maxCountsPerMs ?? 2 * pace) * (elapsedMs + (counts === 0 ? 0 : stillMs) + SLACK.ms) + SLACK.counts;
}

function judge(before: CounterMemory, reading: Reading): Omit<CounterStep, "memory"> {
  const { counts, rules: { modulus, maxCountsPerMs } } = reading;
  const greatest = greatestRise(before, reading);
  /** With no `max_rate` the greatest rise is only a guess, so `usual` is believed too. */
  const believable = (step: number, usual: number): boolean =>
    step >= 0 && step <= (maxCountsPerMs === undefined ? Math.max(greatest, usual) : greatest);
  if (counts >= before.counts) {
    // A PLC that is starting may answer zero, and then its old count.
    const { fellFrom = Infinity } = before;
    const rise = counts - (counts >= fellFrom && !believable(counts, FEW_COUNTS) ? fellFrom : before.counts);
    return believable(rise, Infinity) ? { counted: rise } : { counted: 0, loss: "doubt" };
  }
  if (modulus) {
    const wrapped = counts + modulus - before.counts;
    // Resets land on zero, and rollovers seldom do.
    if (believable(wrapped, modulus / (counts === 0 ? 256 : 16))) return { counted: wrapped };
  }
  const isReset = counts <= before.counts / 2 && believable(counts, FEW_COUNTS);
  return isReset ? { counted: counts, loss: "reset" } : { counted: 0, loss: "doubt" };
}
