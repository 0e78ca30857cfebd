import type { Cancel } from "../../../drivers/driver.ts";
import type { Clock } from "../../base/clock.ts";
import type { Freeze, Freezes } from "../../base/freezes.ts";

/** Values that stay good only while their source refreshes them. */
export interface Expiring {
  /** When they run out, by the monotonic clock. Set it through {@link Expiries.set}. */
  expiresMs: number;
  /** Marks their tags stale. The commit follows, with this stamp. */
  expire(utcMs: number): void;
}

interface ExpiriesOptions {
  clock: Clock;
  freezes: Pick<Freezes, "last" | "subscribe">;
  commit(utcMs: number): void;
}

/**
 * Makes values stale as of the moment at which they ran out, however late it gets to run. A timer is not enough for
 * that: after a freeze, a request or a device's reply may be served first. So those call {@link catchUp}.
 */
export class Expiries {
  readonly #options: ExpiriesOptions;
  readonly #running = new Set<Expiring>();
  readonly #freezeLimits = new Set<{ lifeMs: number; expire: Expiring["expire"] }>();
  /** Nothing runs out before this. A renewal leaves it alone, so that a read costs no timer. */
  #nextMs = Infinity;
  #cancelTimer: Cancel | undefined;
  #lookedUtcMs = -Infinity;

  constructor(options: ExpiriesOptions) {
    this.#options = options;
    options.freezes.subscribe((freeze) => this.#woke(freeze));
  }

  /** Says when some values run out. With `Infinity` they are no longer watched. */
  set(values: Expiring, expiresMs: number): void {
    values.expiresMs = expiresMs;
    if (expiresMs < Infinity) this.#running.add(values);
    else this.#running.delete(values);
    if (this.#running.size === 0) this.#arm(Infinity);
    else if (expiresMs < this.#nextMs) this.#arm(expiresMs);
  }

  /** For values that are current for as long as the gateway runs: they run out once a freeze has lasted `lifeMs`. */
  inFreeze(lifeMs: number, expire: Expiring["expire"]): Cancel {
    const limit = { lifeMs, expire };
    this.#freezeLimits.add(limit);
    return () => this.#freezeLimits.delete(limit);
  }

  /** Whether the gateway has stood still since a monotonic time, so that a reply to what it asked then may be old. */
  frozeSince(askedMs: number): boolean {
    return (this.#options.freezes.last()?.toMs ?? -Infinity) > askedMs;
  }

  /** Expires all that is overdue, in the order of its times. */
  catchUp(): void {
    const { clock, freezes, commit } = this.#options;
    const [nowMs, utcMs] = [clock.now(), clock.utc()];
    freezes.last();
    // Whatever the time of day has done, no mark may come before a value that was read since the last look.
    const earliestUtcMs = Math.min(this.#lookedUtcMs, utcMs);
    this.#lookedUtcMs = utcMs;
    if (this.#nextMs > nowMs + 1) return;
    const overdue = this.#running.values().filter(({ expiresMs }) => expiresMs <= nowMs + 1).toArray();
    const stampOf = ({ expiresMs }: Expiring): number =>
      Math.max(earliestUtcMs, Math.min(Math.round(utcMs - (nowMs - expiresMs)), utcMs));
    const byStamp = Map.groupBy(overdue.sort((a, b) => a.expiresMs - b.expiresMs), stampOf);
    for (const values of overdue) this.set(values, Infinity);
    this.#arm(this.#running.values().reduce((nextMs, { expiresMs }) => Math.min(nextMs, expiresMs), Infinity));
    for (const [stampMs, together] of byStamp) {
      for (const values of together) values.expire(stampMs);
      commit(stampMs);
    }
  }

  #woke({ fromMs, toMs, uncountedMs }: Freeze): void {
    if (uncountedMs > 0) { for (const values of this.#running) this.set(values, values.expiresMs - uncountedMs); }
    for (const { lifeMs, expire } of this.#freezeLimits) {
      if (toMs - fromMs > lifeMs) this.set({ expiresMs: Infinity, expire }, fromMs + lifeMs);
    }
  }

  #arm(atMs: number): void {
    const { clock } = this.#options;
    this.#cancelTimer?.();
    this.#nextMs = atMs;
    this.#cancelTimer = atMs < Infinity ? clock.after(atMs - clock.now(), () => this.catchUp()) : undefined;
  }
}
