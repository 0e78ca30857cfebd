import type { Cancel } from "../../drivers/driver.ts";
import { type Clock, every } from "./clock.ts";

/** A thread that has not run for longer than this was frozen. */
export const FREEZE_MS = 1000;
const TICK_MS = 100;
/** Counted in ticks and not in time, so that a thread which is busy catching up gets longer. */
const TICKS_TO_SETTLE = 5;

/** A stretch of monotonic time in which this thread did not run. */
export interface Freeze {
  fromMs: number;
  toMs: number;
}

/**
 * Notices that this thread has stood still: stopped by a signal, swapped out, or blocked. After a freeze, sockets may be
 * read before any timer runs, so every question looks at the clock first.
 */
export class Freezes {
  readonly #clock: Clock;
  readonly #listeners = new Set<(freeze: Freeze) => void>();
  #ranMs: number | undefined;
  #last: Freeze | undefined;
  #ticksSince = Infinity;
  #stop: Cancel | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  start(): void {
    this.#ranMs = this.#clock.now();
    this.#stop = every(this.#clock, TICK_MS, () => {
      this.#ticksSince++;
      this.last();
    });
  }

  /** The latest freeze: the same object until there is another. */
  last(): Freeze | undefined {
    const [fromMs, toMs] = [this.#ranMs, this.#clock.now()];
    if (fromMs === undefined) return this.#last;
    this.#ranMs = toMs;
    if (toMs - fromMs <= FREEZE_MS) return this.#last;
    const freeze = this.#last = { fromMs, toMs };
    this.#ticksSince = 0;
    for (const listener of this.#listeners) listener(freeze);
    return freeze;
  }

  /** False just after a freeze, while what is read from a socket may have lain in the kernel's buffers all through it. */
  get settled(): boolean {
    this.last();
    return this.#ticksSince >= TICKS_TO_SETTLE;
  }

  /** Tells of each freeze once, as soon as it is noticed. */
  subscribe(listener: (freeze: Freeze) => void): Cancel {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  close(): void {
    this.#stop?.();
    this.#ranMs = undefined;
  }
}
