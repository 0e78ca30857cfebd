/** The functions that need more than their operands: the time of day, or what has happened before. */
import { BAD, GOOD } from "../../../data/quality.ts";
import { roundToDigits } from "../tags/rounding.ts";
import type { Qualified } from "./evaluate.ts";
import { say } from "./messages.ts";

const MAX_DELAY_S = 30 * 86_400;

/** What one call of `latch` or a delay remembers. `sinceMs` is when a delay began to run, by the monotonic clock. */
export interface Cell {
  op: string;
  on: boolean;
  sinceMs?: number;
}

/** The moment at which an expression is worked out. */
export interface Moment {
  readonly nowMs: number;
  local(): Temporal.PlainDateTime;
  /** The memory of the next call that has one, in the order of evaluation. */
  cell(op: string): Cell;
  /** Asks to be worked out again at a time. */
  wake(atMs: number): void;
}

interface TimedFunction {
  operands: [least: number, most: number];
  example: string;
  givesBit?: boolean;
  /** Its second operand may be written as a duration. */
  takesDuration?: true;
  run(operands: Qualified[], moment: Moment): Qualified;
}

export const TIMED_FUNCTIONS: ReadonlyMap<string, TimedFunction> = new Map<string, TimedFunction>([
  ["latch", { run: latch, operands: [2, 2], example: "latch(a.level < 1, a.level > 4)", givesBit: true }],
  delay("on_delay", true),
  delay("off_delay", false),
  ofClock("time", hoursOf),
  ofClock("hour", ({ hour }) => hour),
  ofClock("minute", ({ minute }) => minute),
  ofClock("weekday", ({ dayOfWeek }) => dayOfWeek),
]);

/** A time of day as `time()` gives it: 6.5 for 06:30. */
export function hoursOf({ hour, minute, second }: Record<"hour" | "minute" | "second", number>): number {
  return roundToDigits((hour * 3600 + minute * 60 + second) / 3600, 12) || 0;
}

function ofClock(name: string, part: (local: Temporal.PlainDateTime) => number): [string, TimedFunction] {
  const run: TimedFunction["run"] = (_, moment) => ({ value: part(moment.local()), quality: GOOD });
  return [name, { run, operands: [0, 0], example: `${name}()` }];
}

/** Only good inputs move it, and a good `reset` needs no `set`. */
function latch([set, reset]: Qualified[], moment: Moment): Qualified {
  const cell = moment.cell("latch");
  const isReset = reset!.quality === GOOD && reset!.value !== 0;
  const doubt = isReset ? reset! : worstOf([set!, reset!]);
  if (doubt.quality === GOOD) cell.on = !isReset && (cell.on || set!.value !== 0);
  return { ...doubt, value: Number(cell.on) };
}

/** The output goes to `delayed` once the input has stayed there for the time, and comes back at once. */
function delay(name: string, delayed: boolean): [string, TimedFunction] {
  function run([input, seconds]: Qualified[], moment: Moment): Qualified {
    const cell = moment.cell(name);
    const doubt = worstOf([input!, seconds!]);
    if (doubt.quality !== GOOD) {
      // Nobody can say that a lost input has stayed as it was.
      if (![input!, seconds!].some(({ isAwaited }) => isAwaited)) cell.sinceMs = undefined;
      return { ...doubt, value: Number(cell.on) };
    }
    if (seconds!.value < 0 || seconds!.value > MAX_DELAY_S) return { value: 0, quality: BAD, reason: say.badDelay };
    const wanted = input!.value !== 0;
    const dueMs = wanted === delayed && cell.on !== wanted
      ? (cell.sinceMs ??= moment.nowMs) + seconds!.value * 1000
      : moment.nowMs;
    if (dueMs > moment.nowMs) moment.wake(dueMs);
    else [cell.on, cell.sinceMs] = [wanted, undefined];
    return { value: Number(cell.on), quality: GOOD };
  }
  return [name, { run, operands: [2, 2], example: `${name}(a.running, 10s)`, givesBit: true, takesDuration: true }];
}

export function worstOf(operands: Qualified[]): Qualified {
  return operands.reduce((worst, next) => next.quality > worst.quality ? next : worst);
}
