import type { Fact, Journal, JournalEntry } from "../../data/store.ts";
import { messageOf } from "../../messages/error.ts";
import type { Message } from "../../messages/message.ts";
import { WorkQueue } from "../base/work_queue.ts";
import type { EarlyFact, EarlyFacts } from "../core/early_facts.ts";

/** Facts in one transaction: few enough that handing them to the worker holds up no scan. */
const BATCH_FACTS = 500;
export const MAX_WAITING_FACTS = 50_000;

/** Takes facts to the journal in order, and keeps them while the disk fails. */
export class JournalQueue {
  /** Why the last attempt failed. */
  problem: Message | undefined;
  /** Facts given up since the start, because too many were waiting. */
  dropped = 0;
  readonly #journal: Pick<Journal, "append">;
  readonly #early: EarlyFacts | undefined;
  /** The last fact that was added for each kind and key, and its logical time once it has one. */
  readonly #newest = new Map<string, { fact: Fact; logical: number }>();
  #waiting: Fact[] = [];
  #limit = MAX_WAITING_FACTS;
  readonly #queue = new WorkQueue();
  /** The write that has not begun yet. All who flush before it does share it, so none pile up behind a hung disk. */
  #next: Promise<void> | undefined;

  constructor({ journal, early }: { journal: Pick<Journal, "append">; early?: EarlyFacts }) {
    this.#journal = journal;
    this.#early = early;
  }

  /** Whether a fact added here outranks an entry that was the newest of its key when it was merged. */
  outranks(entry: JournalEntry): boolean {
    return (this.#newest.get(subjectOf(entry))?.logical ?? 0) > entry.logical;
  }

  add(fact: EarlyFact): void {
    if (fact.state) this.#early?.offer(fact);
    this.#newest.set(subjectOf(fact), { fact, logical: Infinity });
    if (this.#waiting.push(fact) <= this.#limit) return;
    // The last fact of each key is its state, and must not be lost. Nor must what somebody wrote.
    const last = this.#waiting.filter((fact) =>
      this.#newest.get(subjectOf(fact))!.fact === fact || Object(fact.data).comment
    );
    this.dropped += this.#waiting.length - last.length;
    this.#waiting = last;
    this.#limit = Math.max(MAX_WAITING_FACTS, 2 * last.length);
  }

  /** Resolves once all that was added so far is on disk. After a rejection it is still waiting. */
  flush(): Promise<void> {
    return this.#next ??= this.#queue.run(() => {
      this.#next = undefined;
      return this.#write();
    });
  }

  /** As {@link flush}, for a caller that does not wait. */
  send(): void {
    if (this.#waiting.length > 0 && !this.#next) void this.flush().catch(() => {});
  }

  async #write(): Promise<void> {
    for (let left = this.#waiting.length; left > 0 && this.#waiting.length > 0; left -= BATCH_FACTS) {
      const batch = this.#waiting.splice(0, BATCH_FACTS);
      try {
        for (const [index, entry] of (await this.#journal.append(batch)).entries()) {
          const newest = this.#newest.get(subjectOf(entry));
          if (newest && newest.fact === batch[index]) newest.logical = entry.logical;
        }
        this.problem = undefined;
      } catch (error) {
        this.#waiting.unshift(...batch);
        this.problem = messageOf(error);
        throw error;
      }
    }
  }
}

function subjectOf({ kind, key }: Fact): string {
  return `${kind} ${key}`;
}
