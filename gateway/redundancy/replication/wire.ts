/** What crosses the link. A node ignores the kinds and fields that it does not know. */

import type { HistoryFiles, HistoryRequest } from "../../../data/replica.ts";
import type { ValueKind } from "../../../data/store.ts";
import type { Worded } from "../../../messages/worded.ts";
import type { EarlyFact } from "../../core/early_facts.ts";
import type { DeviceView } from "../../core/views/views.ts";

/** What only the node that polls a device knows of it. */
export type DeviceState = Pick<
  DeviceView,
  "name" | "state" | keyof Worded<"reason"> | "since" | "line" | "lines" | "dual" | "counters" | "responseTimes"
>;

/** A node shows the other's value only in a tag that agrees in all of these. */
type NamedTag = [name: string, kind: ValueKind, unit: string];

/** What the samples of one message refer to by place. */
export interface SampleWords {
  /** The values of texts, and the reasons in English. */
  words: string[];
  /** By place, the rest of each reason that has a code. `tag` is where the trouble began, for one that was passed on. */
  reasons?: Record<number, { code: string; ko: string; tag?: string }>;
}

/** The fields of each kind of message. Some have bytes too. */
export interface Messages {
  /** `nowMs` is monotonic, and comes back as `echoMs`. */
  beat: { nowMs: number; echoMs?: number; utcMs: number };
  /** `acting`: its features are at work, or have something still to hand over. `version` is of the site. */
  node:
    & { leading: boolean; acting: boolean; version: string }
    & Partial<Worded<"problems", string[]>>
    /** Why its disk fails. That is among its problems too. */
    & Partial<Worded<"disk">>;

  /** Asks for every tag, and then for each change. */
  follow: object;
  /** Names tags and gives their samples, each with the time of its last change. `first` begins a stream. */
  tags: { first: boolean; last: boolean; utcMs: number; tags: NamedTag[] } & SampleWords;
  samples: SampleWords;
  /** Tags that are read together are a group. `members` is tag, group, ...; `reads` is group, UTC time, ... */
  freshness: { members: number[]; reads: number[] };
  devices: { devices: DeviceState[] };

  /** Its bytes say what the sender's journal holds. With `ask`, it wants the same in return. */
  holdings: { round: string; ask: boolean };
  page: { round: string };
  stored: { round: string };
  /** Facts that a slow disk, on either node, is holding up. They come in a page too. */
  early: { facts: EarlyFact[] };

  list_history: { id: number };
  read_history: { id: number } & HistoryRequest;
  history: { id: number; files?: HistoryFiles; nextTag?: number } & Partial<Worded<"error">>;

  /** A new version's file, which the other node pulls piece by piece and then answers for. */
  upgrade_offer: { id: string; bytes: number; user: string };
  upgrade_pull: { id: string; offset: number };
  upgrade_piece: { id: string };
  upgrade_answer: { id: string } & Partial<Worded<"error">>;
}

/** The link, as those who talk over it see it. */
export interface Talk {
  readonly up: boolean;
  /** When this node sent the newest beat that has come back: what arrives now is no older. */
  readonly heardMs: number;
  /** How far the nodes' clocks are apart, and the time that a message takes. */
  readonly skewMs: number;
  /** Does nothing while the link is down. */
  send<K extends keyof Messages>(kind: K, fields: Messages[K], bytes?: Uint8Array): void;
  /** If `take` throws, the message is counted and the connection is made anew. */
  on<K extends keyof Messages>(kind: K, take: (fields: Messages[K], bytes: Uint8Array) => void): void;
  /** Told when a connection has begun, ended or been replaced. Nothing of the last one arrives afterwards. */
  onChange(listener: () => void): void;
}
