/** What the web server and the pages see of relays. These are also the shapes of the HTTP API. */

import { MessageError } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import type { Worded } from "../../../messages/worded.ts";
import type { AlarmEvent } from "../../alarms/api.ts";
import type { Signal } from "./config.ts";
import type { Entry, EntryKind } from "./entry.ts";
import type { FaultKind } from "./fault_rules.ts";
import type { Position } from "./layout.ts";
import type { Life, Outgoing } from "./ledger.ts";
import type { Row } from "./register_csv.ts";
import type { Recorded, Report } from "./replacements.ts";
import type { Wear } from "./wear.ts";

/** A fault that is active, or that has returned and is still unacknowledged. */
export interface FaultView extends Worded<"message"> {
  kind: FaultKind;
  /** The id of its alarm. */
  alarm: string;
  active: boolean;
  acknowledged: boolean;
  time: string;
}

export interface RelayView extends Pick<Position, "id" | "cabinet" | "board" | "number" | "entry" | "rated"> {
  /** `stale` while any of its bits is not good; `unwired` if it is only in the register. */
  watch: "live" | "stale" | "unwired";
  /** The last level of each signal that it has; null for one that has none. */
  signals: Partial<Record<Signal, boolean | null>>;
  faults: FaultView[];
  operations?: number;
  countedBy?: "counter" | "gateway";
  wear: Wear;
  replacements: number;
  replaced?: Pick<Life, "where" | "resetOwed"> & { time: string };
}

/** `reason` says why some of its relays are stale. */
export interface BoardView extends Partial<Worded<"reason">> {
  id: string;
  entry: Entry;
  /** The site file has it, and with `fixed` names its cabinet too. */
  wired: boolean;
  fixed: boolean;
  native: boolean;
  relays: RelayView[];
}

export interface RelayCabinetView {
  id: string;
  entry: Entry;
  boards: BoardView[];
}

/** The worst that can be said of a relay. */
export type Standing = "fault" | "stale" | "due" | "soon" | "good" | "spare";

export interface RelayCabinetSummary {
  id: string;
  entry: Entry;
  relays: number;
  /** Active faults, and relays that are stale, due and due soon. */
  counts: { faults: number; stale: number; due: number; soon: number };
  boards: { id: string; columns?: number; relays: { number: number; standing: Standing }[] }[];
}

/** One line of a position's history. */
export interface RelayEvent extends Outgoing {
  time: string;
  event: AlarmEvent | "replaced" | "confirmed" | "repaired";
  user?: string;
  /** Of an alarm or a repair. */
  kind?: string;
  where?: Life["where"];
}

export const RELAY_ORDERS = ["place", "due", "used", "operations", "name", "model", "fitted"] as const;

export interface RelayQuery {
  /** Words that must all be in a relay's names, model or load. */
  text?: string;
  cabinet?: string;
  /** Only those that are due or due soon, or that fall due within this many days. */
  dueDays?: number;
  sort?: typeof RELAY_ORDERS[number];
  descending?: boolean;
}

/** A request that was not carried out. Nothing has changed. */
export class RelayRefusal extends MessageError {
  readonly why: "not_found" | "bad_value" | "conflict" | "not_stored";
  /** Of an import, by row. */
  readonly problems?: ({ row: number; column: number } & Worded<"message">)[];

  constructor(reason: Message, { why, problems }: Pick<RelayRefusal, "why" | "problems">) {
    super(reason);
    this.why = why;
    this.problems = problems;
  }
}

export interface EntryRef {
  kind: EntryKind;
  id: string;
}

/** Whatever changes something resolves once that is on disk, or rejects with a {@link RelayRefusal}. */
export interface RelaysApi {
  cabinets(): RelayCabinetSummary[];
  cabinet(id: string): RelayCabinetView | undefined;
  relay(id: string): RelayView | undefined;
  list(query: RelayQuery): RelayView[];
  /** Newest first. */
  history(id: string, limit: number): Promise<RelayEvent[]>;
  replace(id: string, report: Omit<Report, "where">): Promise<Recorded>;
  /** Notes a repair in the position's history, and acknowledges that fault. */
  repair(id: string, repair: { kind: FaultKind; note?: string; user: string }): Promise<void>;
  /** Adds an entry, or changes the fields given. Null or an empty text clears one. */
  put(ref: EntryRef, change: { fields: Record<string, unknown>; user: string }): Promise<Entry>;
  /** Takes out an entry, with the relays of a board that is only in the register. History is kept. */
  remove(ref: EntryRef, user: string): Promise<void>;
  exportRows(): Row[];
  /** All or nothing. With `check`, nothing. */
  importCsv(bytes: Uint8Array, options: { user: string; check?: boolean }): Promise<{ rows: number; changed: number }>;
}
