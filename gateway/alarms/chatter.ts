/** Occurrences in a row, each within {@link QUIET_MS} of the last, that make an alarm chattering. */
const CHATTER_RAISES = 20;
const QUIET_MS = 60_000;
/** How often a chattering alarm's count goes to the journal. */
const SUMMARY_MS = 10 * 60_000;

interface Run {
  raises: number;
  lastMs: number;
  summaryMs: number;
  /** Occurrences that are in no journal entry yet. */
  untold: number;
}

/** Tells which alarms come and go too often for each occurrence to be listed, and counts those that are not. */
export class Chatter {
  readonly #runs = new Map<string, Run>();

  has(id: string): boolean {
    return (this.#runs.get(id)?.raises ?? 0) >= CHATTER_RAISES;
  }

  /** Counts an occurrence. True if the journal is now to say that the alarm chatters. */
  raised(id: string, nowMs: number): boolean {
    const run = this.#runs.getOrInsert(id, { raises: 0, lastMs: nowMs, summaryMs: -Infinity, untold: 0 });
    run.raises++;
    run.untold++;
    run.lastMs = nowMs;
    if (run.raises < CHATTER_RAISES || nowMs - run.summaryMs < SUMMARY_MS) return false;
    run.summaryMs = nowMs;
    return true;
  }

  /** The occurrences since the last call. */
  takeUntold(id: string): number {
    const run = this.#runs.get(id);
    if (!run) return 0;
    const { untold } = run;
    run.untold = 0;
    return untold;
  }

  /** Forgets the alarms that have been quiet, and gives those that were chattering, with their untold occurrences. */
  calm(nowMs: number): [id: string, untold: number][] {
    const calmed: [string, number][] = [];
    for (const [id, run] of this.#runs) {
      if (nowMs - run.lastMs < QUIET_MS) continue;
      if (this.has(id)) calmed.push([id, run.untold]);
      this.#runs.delete(id);
    }
    return calmed;
  }
}
