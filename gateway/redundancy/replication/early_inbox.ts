import type { Fact, JournalEntry } from "../../../data/store.ts";
import { MessageError } from "../../../messages/error.ts";
import type { EarlyFact } from "../../core/early_facts.ts";
import { say } from "./messages.ts";

/** The newest that the other node has said of a key, by its own clock. */
interface Heard {
  timeMs: number;
  /** It has not come through the journal yet. */
  isEarly: boolean;
  unstored?: EarlyFact;
}

/** The other node's facts come by two ways, early and through the journal. This tells which arrival is the news. */
export class EarlyInbox {
  /** By kind and key. */
  readonly #heard = new Map<string, Map<string, Heard>>();
  readonly #covered = new WeakSet<JournalEntry>();

  /** Takes facts that came early, and gives those that are news. */
  take(facts: EarlyFact[]): EarlyFact[] {
    if (!facts.every(isFact)) throw new MessageError(say.notFacts);
    const news = facts.filter((fact) => fact.timeMs > (this.#of(fact)?.timeMs ?? -Infinity));
    for (const fact of news) this.#note(fact, { timeMs: fact.timeMs, isEarly: true, unstored: fact });
    return news;
  }

  /** Takes entries that came through the journal, before the features do. */
  merged(entries: JournalEntry[]): void {
    for (const entry of entries) {
      if (this.covers(entry)) {
        this.#covered.add(entry);
        if (entry.timeMs < this.#of(entry)!.timeMs) continue;
      }
      this.#note(entry, { timeMs: entry.timeMs, isEarly: false });
    }
  }

  covers(entry: JournalEntry): boolean {
    const heard = this.#of(entry);
    return this.#covered.has(entry) || (heard !== undefined && heard.isEarly && entry.timeMs <= heard.timeMs);
  }

  unstored(kind: string): EarlyFact[] {
    return [...this.#heard.get(kind)?.values() ?? []].flatMap(({ unstored }) => unstored ?? []);
  }

  /** This node has the later word on a key. */
  overrule(fact: Fact): void {
    const heard = this.#of(fact);
    if (heard) heard.unstored = undefined;
  }

  /** Whether the other node has spoken of a fact's key since it happened. */
  isOutdated(fact: EarlyFact): boolean {
    return (this.#of(fact)?.timeMs ?? -Infinity) > fact.timeMs;
  }

  #of({ kind, key }: Fact): Heard | undefined {
    return this.#heard.get(kind)?.get(key);
  }

  #note({ kind, key }: Fact, heard: Heard): void {
    this.#heard.getOrInsertComputed(kind, () => new Map()).set(key, heard);
  }
}

function isFact({ kind, key, timeMs }: EarlyFact): boolean {
  return typeof kind === "string" && typeof key === "string" && Number.isFinite(timeMs);
}
