import { setImmediate } from "node:timers/promises";
import type { Cancel } from "../../../drivers/driver.ts";
import type { Clock } from "../../base/clock.ts";

interface Timer {
  atMs: number;
  run: () => void;
}

/** Promise reactions to let run between two timers; more than any chain in a scan. */
const REACTIONS = 16;
/** Timers between two turns of the real event loop, so that a long simulation does not starve it. */
const TIMERS_PER_TURN = 2000;

/** A clock that jumps from timer to timer, so that hours of traffic take moments and always run alike. */
export class SimulatedClock implements Clock {
  #nowMs = 0;
  #epochMs: number;
  /** Latest first. */
  readonly #timers: Timer[] = [];
  #fired = 0;
  #suspendedMs = 0;

  constructor(utcMs = Date.UTC(2026, 0, 1)) {
    this.#epochMs = utcMs;
  }

  now(): number {
    return this.#nowMs;
  }

  utc(): number {
    return Math.floor(this.#epochMs + this.#nowMs);
  }

  after(ms: number, run: () => void): Cancel {
    const timer = { atMs: this.#nowMs + Math.max(0, ms), run };
    this.#timers.splice(this.#timers.findLastIndex((other) => other.atMs > timer.atMs) + 1, 0, timer);
    return () => {
      const index = this.#timers.lastIndexOf(timer);
      if (index >= 0) this.#timers.splice(index, 1);
    };
  }

  /** Steps UTC, as a time server does. Timers are not affected. */
  step(ms: number): void {
    this.#epochMs += ms;
  }

  uptimeS(): number {
    return Math.floor((this.#nowMs + this.#suspendedMs) / 1000);
  }

  /** Lets `ms` pass while nothing runs. Timers that come due meanwhile run late. */
  freeze(ms: number): void {
    this.#nowMs += ms;
  }

  /** Lets `ms` pass as a sleeping machine does, whose monotonic clock stands still. */
  suspend(ms: number): void {
    this.#epochMs += ms;
    this.#suspendedMs += ms;
  }

  /** Lets `ms` pass. */
  async advance(ms: number): Promise<void> {
    await this.#run(() => false, ms);
  }

  /** Lets time pass until `condition` holds, and throws if that takes more than `limitMs`. */
  async until(condition: () => unknown, limitMs = 60_000): Promise<void> {
    if (!await this.#run(condition, limitMs)) throw new Error(`not within ${limitMs} simulated ms: ${condition}`);
  }

  /** Lets time pass until `promise` settles. */
  async settle<T>(promise: Promise<T>, limitMs?: number): Promise<T> {
    let settled = false;
    const done = (): boolean => settled = true;
    promise.then(done, done);
    // What needs no time takes none, however long its chain of promises.
    await setImmediate();
    await this.until(() => settled, limitMs);
    return promise;
  }

  async #run(condition: () => unknown, limitMs: number): Promise<boolean> {
    const endMs = this.#nowMs + limitMs;
    for (let drained = false;;) {
      for (let i = 0; i < REACTIONS; i++) await undefined;
      if (++this.#fired % TIMERS_PER_TURN === 0) await setImmediate();
      if (condition()) return true;
      const timer = this.#timers.at(-1);
      if (!timer || timer.atMs > endMs) {
        if (drained) break;
        // A longer chain of promises may yet meet the condition, or set a timer.
        await setImmediate();
        drained = true;
        continue;
      }
      drained = false;
      this.#timers.pop();
      this.#nowMs = Math.max(this.#nowMs, timer.atMs);
      timer.run();
    }
    this.#nowMs = Math.max(this.#nowMs, endMs);
    return false;
  }
}
