import { setTimeout as sleep } from "node:timers/promises";
import { AgeClock } from "../history/age_clock.ts";
import type { Pruned, PruneRule } from "../upkeep.ts";
import type { JournalKeeper } from "./journal_keeper.ts";

/** Runs the journal's pruner by a clock that takes no wild date for age. */
export class Retention {
  readonly #journal: JournalKeeper;
  readonly #clockPath: string;
  #clock: AgeClock | undefined;

  constructor(journal: JournalKeeper, clockPath: string) {
    this.#journal = journal;
    this.#clockPath = clockPath;
  }

  /** With no record of the time that has passed, every entry's age starts now. */
  see(nowMs: number): AgeClock {
    this.#clock ??= new AgeClock(this.#clockPath, this.#journal.use(({ pruner }) => pruner.firstTimeMs()));
    this.#clock.see(nowMs);
    this.#clock.save();
    return this.#clock;
  }

  async prune({ keepMs, ...rule }: PruneRule): Promise<Pruned> {
    const cutoffMs = this.see(rule.nowMs).cutoffMs(rule.nowMs, keepMs);
    const steps = this.#journal.use((file) => file.prune({ ...rule, cutoffMs }));
    for (;;) {
      const step = this.#journal.use(() => steps.next());
      if (step.done) return step.value ?? { entries: 0, files: 0 };
      await sleep(1);
    }
  }
}
