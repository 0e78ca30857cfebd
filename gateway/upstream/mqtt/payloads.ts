/** The JSON that both formats carry beside the samples. */
import type { Worded } from "../../../messages/worded.ts";
import type { Alarm } from "../../alarms/api.ts";
import type { DeviceView, WriteResult } from "../../core/views/views.ts";

/** What upstream may be allowed to ask. */
export const ORDER_KINDS = ["write", "command", "acknowledge"] as const;
export type OrderKind = typeof ORDER_KINDS[number];

export interface StatusMessage {
  online: true;
  site: string;
  /** The node that publishes. */
  node: string;
  version: string;
  allow: OrderKind[];
  devices: (Pick<DeviceView, "name" | "state" | "since" | "description" | "commands"> & Partial<Worded<"reason">>)[];
}

export interface AlarmsMessage {
  /** These replace all that were known. Otherwise they are changes, and one whose state is `normal` has ended. */
  all: boolean;
  alarms: Alarm[];
}

/** A host may ask for this much of the past. The node allows as much again, for clocks that differ. */
export const REPLAY_REACH_MS = 3_600_000;

/** Goes with a rebirth request, from a host that has missed the samples since this time. */
export interface ReplayMessage {
  sinceMs: number;
}

/** Sent when the backlog has gone: once in a connection, and once for each request. */
export interface ReplayedMessage {
  /** Every sample from this time on has been sent. */
  sinceMs: number;
  /** The node's births since it began to send them. A host that has heard fewer has missed something. */
  births: number;
}

export type Deed =
  | { tag: string; value: unknown }
  | { device: string; command: string; args?: unknown }
  /** `times` are those of the occurrences that were seen, in the order of the ids. */
  | { acknowledge: string[]; times?: string[]; comment?: string };

export type OrderMessage = Deed & {
  /** Chosen by the sender, and never used for another order. */
  id: string;
  /** When it was given. */
  time: string;
  user?: string;
};

export interface OutcomeMessage extends WriteResult {
  /** The order's; null if it had none that could be read. */
  id: string | null;
}

/** A message as it came, with no shape taken on trust. */
export type Fields = Record<string, unknown>;

/** Empty for anything that is not a JSON object. */
export function fieldsOf(json: unknown): Fields {
  try {
    return Object(JSON.parse(String(json)));
  } catch {
    return {};
  }
}
