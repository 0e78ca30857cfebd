import { isDeepStrictEqual } from "node:util";
import type { Cancel } from "../../../drivers/driver.ts";
import { type Clock, CLOCK_STEP_MS } from "../../base/clock.ts";
import { evaluate, type Qualified } from "../../core/expressions/evaluate.ts";
import type { Cell } from "../../core/expressions/timed.ts";
import type { KeptStates } from "../../core/kept_states.ts";
import type { Expression } from "../../core/tags/expression_tree.ts";

/** A cell as it outlasts the process. */
export type KeptCell = { op: string; on: boolean; sinceUtcMs?: number };

interface MemoryOptions {
  clock: Clock;
  /** By the tags' names. */
  kept: KeptStates<KeptCell[]>;
  local(): Temporal.PlainDateTime;
  /** A delay has run out. */
  wake(): void;
}

/** Works out one tag's expression that has latches, delays or the time in it, and keeps what those remember. */
export class ExpressionMemory {
  readonly #name: string;
  readonly #options: MemoryOptions;
  #cells: Cell[];
  #timer: { atMs: number; cancel: Cancel } | undefined;

  /** The time for which the gateway was down counts towards a delay. */
  constructor(name: string, options: MemoryOptions) {
    const { clock, kept } = this.#options = options;
    this.#name = name;
    this.#cells = (kept.get(name) ?? []).map(({ op, on, sinceUtcMs }) => (
      { op, on, sinceMs: sinceUtcMs && clock.now() - Math.max(0, clock.utc() - sinceUtcMs) }
    ));
  }

  /** An edit of the expression leaves each call its memory, as long as it keeps its place among those of its function. */
  evaluate(expression: Expression, read: (tag: string) => Qualified): Qualified {
    const { clock, local } = this.#options;
    const [before, cells] = [this.#cells, this.#cells = [] as Cell[]];
    let wakeMs = Infinity;
    const result = evaluate(expression, read, {
      nowMs: clock.now(),
      local,
      wake: (atMs) => wakeMs = Math.min(wakeMs, atMs),
      cell(op) {
        const at = before.findIndex((cell) => cell.op === op);
        cells.push(at < 0 ? { op, on: false } : before.splice(at, 1)[0]!);
        return cells.at(-1)!;
      },
    });
    this.#wakeAt(wakeMs);
    this.#keep();
    return result;
  }

  close(): void {
    this.#wakeAt(Infinity);
  }

  #wakeAt(atMs: number): void {
    const { clock, wake } = this.#options;
    if (atMs === this.#timer?.atMs) return;
    this.#timer?.cancel();
    const ring = (): void => {
      this.#timer = undefined;
      wake();
    };
    this.#timer = atMs < Infinity ? { atMs, cancel: clock.after(atMs - clock.now(), ring) } : undefined;
  }

  /** A running delay is stored again only when the clock has stepped. */
  #keep(): void {
    const { clock, kept } = this.#options;
    const before = kept.get(this.#name) ?? [];
    const cells = this.#cells.map(({ op, on, sinceMs }, at): KeptCell => {
      if (sinceMs === undefined) return { op, on };
      const [sinceUtcMs, stored = -Infinity] = [
        Math.round(clock.utc() - clock.now() + sinceMs),
        before[at]?.sinceUtcMs,
      ];
      return { op, on, sinceUtcMs: Math.abs(sinceUtcMs - stored) > CLOCK_STEP_MS ? sinceUtcMs : stored };
    });
    if (!isDeepStrictEqual(cells, before)) kept.set(this.#name, cells);
  }
}
