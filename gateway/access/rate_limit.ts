import type { Clock } from "../base/clock.ts";

interface Rate {
  /** Tries that may come at once. */
  burst: number;
  /** After those, one try in this time. */
  everyMs: number;
  /** Past this many keys, the one that has been quiet longest is forgotten. */
  maxKeys: number;
}

/** Limits tries by key, in bounded memory. */
export class RateLimit {
  readonly #clock: Pick<Clock, "now">;
  readonly #rate: Rate;
  /** When each key will have all its tries back. */
  readonly #clearMs = new Map<string, number>();

  constructor(clock: Pick<Clock, "now">, rate: Rate) {
    this.#clock = clock;
    this.#rate = rate;
  }

  get size(): number {
    return this.#clearMs.size;
  }

  /** Takes a try and gives 0, or gives the milliseconds to wait for one. */
  take(key: string): number {
    const { burst, everyMs, maxKeys } = this.#rate;
    const nowMs = this.#clock.now();
    const owedMs = Math.max((this.#clearMs.get(key) ?? nowMs) - nowMs, 0) + everyMs;
    if (owedMs > burst * everyMs) return owedMs - burst * everyMs;
    this.#clearMs.delete(key);
    this.#clearMs.set(key, nowMs + owedMs);
    if (this.#clearMs.size > maxKeys) this.#clearMs.delete(this.#clearMs.keys().next().value!);
    return 0;
  }

  /** Gives back a try that turned out to be right. */
  refund(key: string): void {
    const clearMs = this.#clearMs.get(key);
    if (clearMs !== undefined) this.#clearMs.set(key, clearMs - this.#rate.everyMs);
  }
}
