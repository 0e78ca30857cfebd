import type { Cancel } from "../../drivers/driver.ts";
import { type Clock, CLOCK_STEP_MS, every } from "./clock.ts";

/** A thread that has not run for longer than this was frozen. */
export const FREEZE_MS = 1000;
/** After a freeze of this length, nothing that the gateway had heard counts as current, and an alarm tells of it. */
export const LONG_FREEZE_MS = 3000;
const TICK_MS = 100;
/** Counted in ticks and not in time, so that a thread which is busy catching up gets longer. */
const TICKS_TO_SETTLE = 5;

/** The thread got no processor, had it all the time, or slept with the whole machine. */
export const FREEZE_CAUSES = ["stopped", "busy", "suspended"] as const;

/** A stretch of monotonic time in which this thread did not run. */
export interface Freeze {
  fromMs: number;
  toMs: number;
  /** The part of it that the monotonic clock has missed. `fromMs` lies that much earlier, so the length is right. */
  uncountedMs: number;
  cause: (typeof FREEZE_CAUSES)[number];
}

/**
 * Notices that this thread has stood still: stopped by a signal, swapped out, blocked, or suspended. After a freeze, sockets may be
 * read before any timer runs, so every question looks at the clock first.
 */
export class Freezes {
  readonly #clock: Clock;
  readonly #listeners = new Set<(freeze: Freeze) => void>();
  #ranMs: number | undefined;
  #ranUtcMs = 0;
  /** The machine's uptime less the monotonic clock, which only a suspend changes. */
  #asleepMs = 0;
  /** As of the last tick. */
  #cpuMs = 0;
  #uncountedMs = 0;
  #last: Freeze | undefined;
  #ticksSince = Infinity;
  #stop: Cancel | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  start(): void {
    this.#ranMs = this.#clock.now();
    this.#ranUtcMs = this.#clock.utc();
    this.#asleepMs = this.#asleepNowMs();
    this.#cpuMs = this.#clock.cpuMs?.() ?? 0;
    this.#stop = every(this.#clock, TICK_MS, () => {
      this.#ticksSince++;
      this.last();
      this.#cpuMs = this.#clock.cpuMs?.() ?? 0;
    });
  }

  /** The latest freeze: the same object until there is another. */
  last(): Freeze | undefined {
    const [ranMs, toMs, utcMs] = [this.#ranMs, this.#clock.now(), this.#clock.utc()];
    if (ranMs === undefined) return this.#last;
    const leapMs = utcMs - this.#ranUtcMs - (toMs - ranMs);
    this.#ranMs = toMs;
    this.#ranUtcMs = utcMs;
    const uncountedMs = leapMs > CLOCK_STEP_MS ? this.#sleptMs(leapMs) : 0;
    this.#uncountedMs += uncountedMs;
    const fromMs = ranMs - uncountedMs;
    if (toMs - fromMs <= FREEZE_MS) return this.#last;
    const isBusy = (this.#clock.cpuMs?.() ?? 0) - this.#cpuMs > (toMs - fromMs) / 2;
    const cause = uncountedMs > 0 ? "suspended" : isBusy ? "busy" : "stopped";
    const freeze: Freeze = this.#last = { fromMs, toMs, uncountedMs, cause };
    this.#ticksSince = 0;
    for (const listener of this.#listeners) listener(freeze);
    return freeze;
  }

  /** The monotonic clock, with the time that the machine was suspended. The time of day leaves it only by a step. */
  elapsedMs(): number {
    this.last();
    return this.#clock.now() + this.#uncountedMs;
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

  /** How much of a leap of the time of day was a suspend, and not a step. The uptime is exact only to a second. */
  #sleptMs(leapMs: number): number {
    const beforeMs = this.#asleepMs;
    this.#asleepMs = this.#asleepNowMs();
    const sleptMs = this.#asleepMs - beforeMs;
    return sleptMs <= 1000 ? 0 : Math.min(leapMs, sleptMs + 1000);
  }

  #asleepNowMs(): number {
    const uptimeS = this.#clock.uptimeS?.();
    return uptimeS === undefined ? 0 : uptimeS * 1000 - this.#clock.now();
  }
}
