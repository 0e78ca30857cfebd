/** What a restore and the journal's retention need of the store. */
import type { JournalReplica } from "./replica.ts";

export interface PruneRule {
  nowMs: number;
  keepMs: number;
  /** Entries of these kinds stay for good. */
  keptKinds: string[];
  /** So do those whose key has one of these endings. */
  keptEndings: string[];
}

export interface Pruned {
  entries: number;
  files: number;
}

export interface Upkeep {
  /** The receiving side of an exchange with a backup's journal, apart from the one with the other node. */
  readonly restoring: Pick<JournalReplica, "holdings" | "takePage">;
  /** Notes that this time has come. Unless it is called about hourly, the time between does not count as age. */
  seeTime(nowMs: number): Promise<void>;
  /** Drops old entries, and files that nothing named at the call before either. Other requests go on meanwhile. */
  prune(rule: PruneRule): Promise<Pruned>;
  /** Reads every page of the journal, and salvages the file if one is damaged. */
  check(): Promise<void>;
}
