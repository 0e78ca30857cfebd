import type { Fact, JournalEntry } from "../../data/store.ts";

/** A state fact with the time at which it happened. */
export type EarlyFact = Fact & { timeMs: number };

/**
 * A fact reaches the other node of a pair through both disks. One that a takeover must not miss, such as an
 * acknowledgement, is also sent early, from memory to memory, when that is slow. It arrives in `Feature.early`.
 */
export interface EarlyFacts {
  /** Call it before the same object is appended. */
  offer(fact: EarlyFact): void;
  /** For offered facts that are stored as latest values, and not appended. */
  putAsLatest(facts: EarlyFact[], storing: Promise<unknown>): void;
  /** Resolves once the other node holds all that is stored so far or, failing that, has been sent the offers. */
  passedOn(): Promise<unknown>;
  /** Whether this node had the other's values until the moment when it last took over. Not so after a start. */
  tookOverWarm(): boolean;
  /** Whether a merged entry is old news, since it or a later one of its key has come early. */
  covers(entry: JournalEntry): boolean;
  /** For each key, the last fact that came early, unless this node's journal has it or this node has offered a later one. */
  unstored(kind: string): EarlyFact[];
}
