import type { Poll, Poller } from "./job.ts";

/** The share of a line's time that slower polls keep when faster ones alone could fill it. */
export const RESERVED_SHARE = 0.1;

/**
 * Chooses a line's next poll. The shortest period goes first, so under overload fast tags keep theirs. Polls that are
 * passed over earn credit, with which the one that has waited longest gets a turn, so none starves.
 */
export class PollPicker {
  /** When the first poll that was not yet due at the last `pick` will be. */
  nextDueMs = Infinity;
  /** In characters, which stand for time on any line. */
  #credit = 0;

  pick(pollers: Iterable<Poller>, nowMs: number): Poll | undefined {
    let first: Poll | undefined;
    let oldest: Poll | undefined;
    this.nextDueMs = Infinity;
    for (const poller of pollers) {
      for (const poll of poller.polls()) {
        if (poll.dueMs > nowMs) {
          this.nextDueMs = Math.min(this.nextDueMs, poll.dueMs);
          continue;
        }
        if (!first || poll.rank < first.rank || (poll.rank === first.rank && poll.dueMs < first.dueMs)) first = poll;
        if (!oldest || poll.dueMs < oldest.dueMs) oldest = poll;
      }
    }
    if (!first || !oldest) return undefined;
    if (oldest.rank === first.rank) {
      this.#credit = 0;
    } else if (this.#credit >= weightOf(oldest)) {
      this.#credit -= weightOf(oldest);
      return oldest;
    } else {
      this.#credit += weightOf(first) * RESERVED_SHARE / (1 - RESERVED_SHARE);
    }
    return first;
  }
}

function weightOf(poll: Poll): number {
  return Math.max(1, poll.chars);
}
