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
  /** Whether a merged entry is old news, since it or a later one of its key has come early. */
  covers(entry: JournalEntry): boolean;
  /** For each key, the last fact that came early, unless this node's journal has it or this node has offered a later one. */
  unstored(kind: string): EarlyFact[];
}
