/** In periods: how long a renewal gives the right to write, and how long it lets its writer renew again. */
const [LEASE, CHAIN] = [4, 7];
/** In periods: how long the word must stand still before a node that hears no peer claims it. */
const ABANDONED = 8;
/** Fits a signed word. */
const HIGHEST_VALUE = 32_766;
const OWN_KEPT = 16;

/** `agreed`: the peer has just echoed this node as active. `claiming`: the peer is silent. */
interface Standing {
  agreed: boolean;
  claiming: boolean;
}

/**
 * The use of a spare word in a device as a lock: a pure state machine. Each round reads the word, may write it, and
 * rests for a period. A request has half a period, so of two rival writes the later has landed before either is read back.
 */
export class Witness {
  /** Since when every read has failed. */
  failingSinceMs: number | undefined;
  readonly #periodMs: number;
  /** What this node has written, oldest first, and when; `timely` once the device has confirmed it in time. */
  readonly #own = new Map<number, { startMs: number; timely: boolean }>();
  #value: number;
  #nextMs = -Infinity;
  #readMs = 0;
  #last: number | undefined;
  #unchangedSinceMs: number | undefined;
  /** The start of the newest write that was read back. */
  #heldMs = -Infinity;

  /** The nodes differ in `parity`, and `seed` keeps a restarted one from repeating its values. */
  constructor({ periodMs, parity, seed }: { periodMs: number; parity: 0 | 1; seed: number }) {
    this.#periodMs = periodMs;
    this.#value = seed % (HIGHEST_VALUE / 2) * 2 + parity;
  }

  get leaseUntilMs(): number {
    return this.#heldMs + LEASE * this.#periodMs;
  }

  /** Whether it has been out of reach for as long as a claim would have taken. */
  lost(nowMs: number): boolean {
    return nowMs - (this.failingSinceMs ?? Infinity) >= ABANDONED * this.#periodMs;
  }

  /** Whether to start a read now. */
  due(nowMs: number): boolean {
    if (nowMs < this.#nextMs) return false;
    this.#nextMs = Infinity;
    this.#readMs = nowMs;
    return true;
  }

  /** Takes the word, or nothing for a failed read. `rival` if somebody else has changed it. */
  read(
    value: number | undefined,
    { nowMs, agreed, claiming }: Standing & { nowMs: number },
  ): { rival: boolean; write?: { value: number; notAfterMs: number } } {
    const periodMs = this.#periodMs;
    this.#nextMs = value === undefined ? nowMs + periodMs / 2 : this.#readMs + periodMs;
    if (value === undefined) {
      this.#unchangedSinceMs = undefined;
      this.failingSinceMs ??= nowMs;
      return { rival: false };
    }
    const changed = this.#last !== undefined && value !== this.#last;
    this.#last = value;
    this.failingSinceMs = undefined;
    if (changed || this.#unchangedSinceMs === undefined) this.#unchangedSinceMs = nowMs;
    const own = this.#own.get(value);
    if (!own) this.#heldMs = -Infinity;
    else if (own.timely) this.#heldMs = own.startMs;
    const rival = changed && !own;
    const notAfterMs = this.#readMs + periodMs / 2;
    const holding = notAfterMs < this.#heldMs + CHAIN * periodMs;
    const abandoned = this.#readMs - this.#unchangedSinceMs >= ABANDONED * periodMs;
    if (nowMs > notAfterMs || !(agreed || holding || (claiming && abandoned))) return { rival };
    do this.#value += this.#value + 2 > HIGHEST_VALUE ? 4 - HIGHEST_VALUE : 2; while (this.#value === value);
    this.#own.set(this.#value, { startMs: nowMs, timely: false });
    if (this.#own.size > OWN_KEPT) this.#own.delete(this.#own.keys().next().value!);
    this.#nextMs = Infinity;
    return { rival, write: { value: this.#value, notAfterMs } };
  }

  written(confirmed: boolean, nowMs: number): void {
    const own = this.#own.get(this.#value);
    if (own) own.timely = confirmed && nowMs - own.startMs <= this.#periodMs / 2;
    this.#nextMs = nowMs + this.#periodMs;
  }

  /** Gives up the word, or the claim to it. */
  drop(): void {
    this.#own.clear();
    this.#heldMs = -Infinity;
  }
}
