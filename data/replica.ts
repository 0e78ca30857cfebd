/** How the store of one node of a pair is brought level with the other's. Pages are made and read in the workers. */
import type { JournalEntry } from "./store.ts";

/** What a page of the other node's journal changed here. */
export interface Merged {
  /** The state entries that were new, in order. `won`: it was the state of its key once it was stored. */
  entries: (JournalEntry & { won: boolean })[];
  /** The keys of the latest values that were replaced or deleted. */
  keys: string[];
  /** Each latest value of the page as JSON, whether or not it won. */
  offered: [key: string, value: string][];
}

/** A part of what the other node lacks. With `last`, it lacked nothing more when the page was made. */
export interface JournalPage {
  bytes?: Uint8Array;
  last: boolean;
}

/** Each of these throws once the file has been replaced or opened again. Both nodes then start over from `holdings`. */
export interface JournalReplica {
  /** Says what this node holds, for the other's `compare`. */
  holdings(): Promise<Uint8Array>;
  compare(holdings: Uint8Array): Promise<void>;
  /** Sees all that was stored before the call. */
  nextPage(): Promise<JournalPage>;
  /** Resolves once the page is on disk. Pages must come in order. */
  takePage(bytes: Uint8Array): Promise<Merged>;
}

/** From a UTC time up to, but not including, another. */
export type Stretch = [fromMs: number, toMs: number];

/** A stretch within one hour, from one of the file's own tag numbers on. */
export interface HistoryRequest {
  stretch: Stretch;
  fromTag: number;
  /** The hour's file is gone, so its summaries are wanted. */
  purged?: boolean;
  /** Whole minutes may come as the file holds them. A release that does not say so would pass them over. */
  takesRows?: boolean;
}

export interface HistoryFiles {
  hours: number[];
  months: Stretch[];
  /** Hours that were rebuilt from a damaged file, and may lack samples. */
  salvaged?: number[];
}

/** What a node has done of fetching the other's history. */
export interface InSync {
  /** In these, it holds all that the other does. */
  stretches: Stretch[];
  /** The restores that it knew of by then. Any other may have brought history of any time. */
  restores: string[];
}

export interface HistoryReplica {
  /** The hours that have a file, and the months that have one of summaries, oldest first. */
  files(): Promise<HistoryFiles>;
  /** As it was last saved. */
  inSync(): Promise<InSync>;
  saveInSync(inSync: InSync): Promise<void>;
  /** `nextTag` is where to go on, unless the stretch is done. */
  readPage(request: HistoryRequest): Promise<{ bytes: Uint8Array; nextTag?: number }>;
  /** Gives the stretch of the samples that were new, if any. Doing so twice changes nothing. */
  takePage(bytes: Uint8Array): Promise<Stretch | undefined>;
}

export interface Replica {
  readonly journal: JournalReplica;
  readonly history: HistoryReplica;
}
