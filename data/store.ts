/** What the rest of the gateway sees of the data folder. All SQLite work happens in workers behind these interfaces. */

import type { Message } from "../messages/message.ts";
import type { Worded } from "../messages/worded.ts";
import type { DiskHealth } from "./disk_health.ts";
import type { Quality } from "./quality.ts";
import type { Replica, Stretch } from "./replica.ts";
import type { Upkeep } from "./upkeep.ts";

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json | undefined };

/** Starts one of the executable's workers by name. */
export type SpawnWorker = (name: string) => Worker;

/** How a tag's values are stored and given back. */
export type ValueKind = "number" | "bool" | "text";

export interface Sample {
  timeMs: number;
  /** Null for a bad sample. A stale one repeats the last value. */
  value: number | boolean | string | null;
  quality: Quality;
}

/** What every search takes. Like any read, it rejects with a `DiskStallError` while the disk is overdue. */
export interface Search {
  /** Ends the search. One that has a signal is a client's, and may be refused with a `SearchesBusyError`. */
  signal?: AbortSignal;
}

export interface SampleQuery extends Search {
  tag: string;
  fromMs: number;
  /** Not included. */
  toMs: number;
  /** Thin the answer to at most this many samples, keeping the peaks and the gaps. */
  points?: number;
  /** Without `points`: the most samples to give, oldest first. */
  limit?: number;
}

export type TagsQuery = Omit<SampleQuery, "tag"> & { tags: string[] };

export interface SampleAnswer {
  /** Changes within the range, in time order. */
  samples: Sample[];
  /** The last sample before the range: what the tag held at `fromMs`. */
  before?: Sample;
  /** Set when `limit` cut the answer: ask again from this time for the rest. */
  nextMs?: number;
}

/** Samples of any tags, a column to each part. A quality is `GOOD`, `STALE` or `BAD`. */
export interface SampleColumns {
  tags: string[];
  timesMs: number[];
  values: Sample["value"][];
  qualities: number[];
}

/** A sample that comes after its time. A quality is `GOOD`, `STALE` or `BAD`. */
export interface PastSample {
  id: number;
  timeMs: number;
  value: Sample["value"];
  quality: number;
}

/** A stretch within one minute, from one of the file's own tag numbers on. */
export interface ChangesQuery {
  fromMs: number;
  toMs: number;
  fromTag: number;
}

export interface ChangesPage extends SampleColumns {
  /** Where to go on, unless the stretch is done. */
  nextTag?: number;
  /** Set if the hour has no file: the next hour that has one, if any, and whether it is the oldest that is left. */
  gap?: { untilMs?: number; purged: boolean };
}

/** A tag over one period. The figures count good time only, and are null where there was none. */
export interface Summary {
  min: number | null;
  max: number | null;
  /** Weighted by time. */
  mean: number | null;
  goodMs: number;
  /** The first and the last good value, if the query asks for `readings`. */
  first?: number;
  last?: number;
}

export interface SummaryQuery extends Search {
  tags: string[];
  /** Rising times on multiples of five minutes; each pair of neighbours is one period. */
  boundsMs: number[];
  readings?: boolean;
}

/** How long history is kept. */
export interface Retention {
  keepMs: number;
  /** How long the hourly summaries outlive their samples. */
  keepSummariesMs: number;
  /** The oldest hours go early while the disk has less free than this. */
  minFreeBytes: number;
}

/** `problem` is what is wrong now: a disk that is full or cannot be written. */
export interface HistoryStatus extends Partial<Worded<"problem">> {
  /** Samples on disk since the start. */
  written: number;
  /** Samples lost since the start, to a full queue or a failing disk. */
  dropped: number;
  freeBytes?: number;
  /** Files and folders that cannot be used. Each costs only itself, and is no `problem`. */
  unusable?: Message[];
}

export interface History {
  /** Starts writing, or changes the retention. With nothing, writing and purging stop; queries still work. */
  configure(retention: Retention | undefined): void;
  /** Names a tag number before its first sample. Numbers are never reused, and a name may return under a new one. */
  define(id: number, tag: { name: string; kind: ValueKind }): void;
  /** The tag is gone or no longer kept: later hours hold no opening value for it. */
  retire(id: number): void;
  /** Queues a sample of a number or a bit, without allocating. `quality` is `GOOD`, `STALE` or `BAD`. */
  append(id: number, timeMs: number, value: number, quality: number): void;
  appendText(id: number, timeMs: number, text: string, quality: number): void;
  /**
   * Queues samples that never become a tag's present value. Those of tags that are not kept are passed over. With
   * `replace`, each takes the place of a committed sample of the same time.
   */
  insert(samples: readonly PastSample[], options?: { replace?: boolean }): void;
  /** `catchUp` is called before each delivery, to append what is overdue after a freeze. */
  beforeDelivery?(catchUp: () => void): void;
  /** Resolves once all that was queued is committed. */
  flush(): Promise<void>;
  /** Sees every sample that was appended before the call. */
  samples(query: SampleQuery): Promise<SampleAnswer>;
  /** As `samples` for each tag, and much quicker over a long range. */
  samplesOfTags(query: TagsQuery): Promise<SampleAnswer[]>;
  /** For each tag, a summary of each period. */
  summaries(query: SummaryQuery): Promise<Summary[][]>;
  /** What every tag did within a stretch. Sees what was committed before the call, so `flush` first. */
  changes(query: ChangesQuery): Promise<ChangesPage>;
  /** Told the times of samples that are no tag's present change: late, merged, or made by the history itself. */
  onLate(listener: (stretch: Stretch) => void): () => void;
  status(): HistoryStatus;
}

/** A fact to record. */
export interface Fact {
  /** Such as `write`, `user` or `site`. */
  kind: string;
  /** What it is about: a tag, a user's name. */
  key: string;
  user?: string;
  data: Json;
  /** Whether it is the state of (kind, key) from now on. Nothing outranks `final`: a deletion or a revocation. */
  state?: "set" | "final";
  /** When it happened, if not now. */
  timeMs?: number;
}

export interface JournalEntry extends Fact {
  /** With `sequence`, the entry's name on every node. */
  run: string;
  sequence: number;
  /** One above the highest that its node held. Entries are ordered by (logical, run). */
  logical: number;
  timeMs: number;
}

export interface JournalQuery extends Search {
  kinds?: string[];
  key?: string;
  /** Only what this user did or, with `true`, what any user did. */
  user?: string | true;
  fromMs?: number;
  toMs?: number;
  /** Words that must all occur in the key, the user or the data, in any order and letter case. */
  text?: string;
  /** For a word of the `text`, others that will do in its place. One of them may also be the entry's kind. */
  synonyms?: Map<string, string[]>;
  /** Entries of these kinds pass whatever the `text`, for a caller that shows more of them than they hold. */
  unsearched?: string[];
  /** Only entries of a later logical time. */
  afterLogical?: number;
  /** Only entries whose data has one of these values at each of these paths, such as `alarm.priority`. */
  data?: Record<string, string[] | undefined>;
  /** Only entries that are ordered before this one; for paging. */
  before?: Pick<JournalEntry, "logical" | "run">;
  limit: number;
}

export interface Journal {
  /** Records facts in one transaction, and resolves once they are on disk. */
  append(facts: Fact[]): Promise<JournalEntry[]>;
  /** The winning entry of each key of a kind, `final` ones included. */
  state(kind: string): Promise<JournalEntry[]>;
  /** Newest first. Sees all that was appended before the call, and skips an entry that is damaged. */
  entries(query: JournalQuery): Promise<JournalEntry[]>;
  /** Stores values of which only the latest matters, such as sign-ins and totals. `undefined` deletes one. */
  putLatest(values: Record<string, Json | undefined>): Promise<void>;
  /** The latest values whose keys start with `prefix`, by their whole keys. */
  latest(prefix: string): Promise<Record<string, Json>>;
  /** Stores a file, and gives its name: the SHA-256 of its content, in hex. It stays while an entry's data has that. */
  putFile(content: Uint8Array): Promise<string>;
  file(hash: string): Promise<Uint8Array | undefined>;
}

export interface Store {
  readonly journal: Journal;
  readonly history: History;
  readonly replica: Replica;
  readonly upkeep: Upkeep;
  readonly disk: DiskHealth;
  /** Commits what is queued, ends the workers and releases the folder. Rejects if the disk stalls. */
  close(): Promise<void>;
}
