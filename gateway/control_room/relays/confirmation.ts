/** What the tags of one rule say now. */
export interface Sight {
  /** Whether the rule's condition holds. */
  holds: boolean;
  /** The tags' values, packed. Another pattern is another switching, and is timed afresh. */
  pattern: number;
  /** For each tag, a number that changes with every read; nothing for a tag that is always current. */
  reads: readonly (number | undefined)[];
  /** How old a read may be when it arrives. */
  lagMs?: number;
}

/**
 * Believes a change only once it has lasted for a set time, and each of its tags has been read again after that. So a
 * relay in mid-switch, one damaged frame, or a coil that is scanned more slowly than its drive is never a fault.
 */
export class Confirmation {
  /** Nothing until the first is confirmed. */
  state: boolean | undefined;
  #candidate: { holds: boolean; pattern: number; sinceMs: number; reads?: Sight["reads"]; last?: true } | undefined;

  /** While this is true, call `see` often, though no value changes. */
  get pending(): boolean {
    return this.#candidate !== undefined;
  }

  /** Gives whether the state changed. With no sight, as when a tag is stale, the state stays. */
  see(sight: Sight | undefined, { nowMs, holdMs }: { nowMs: number; holdMs: number }): boolean {
    if (!sight || sight.holds === this.state) {
      this.#candidate = undefined;
      return false;
    }
    const { holds, pattern, reads, lagMs = 0 } = sight;
    let candidate = this.#candidate;
    if (candidate?.holds !== holds || (holds && candidate.pattern !== pattern)) {
      candidate = this.#candidate = { holds, pattern, sinceMs: nowMs };
    }
    if (nowMs - candidate.sinceMs < holdMs) return false;
    const before = candidate.reads ??= reads;
    if (reads.some((read, index) => read !== undefined && read === before[index])) return false;
    // This read may date from within the set time. The one after it cannot.
    if (!candidate.last && nowMs - candidate.sinceMs < holdMs + lagMs) {
      Object.assign(candidate, { reads, last: true });
      return false;
    }
    this.#candidate = undefined;
    this.state = holds;
    return true;
  }
}
