/** What the rest of the gateway, and the pages, see of the pair. */

import type { Json } from "../../../data/store.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import type { Worded } from "../../../messages/worded.ts";
import type { Core } from "../../core/feature.ts";
import type { NodeRole } from "../../core/node_role.ts";

export type PairRole = "starting" | "active" | "standby";
type Role = "single" | PairRole;

/** The networks between the two nodes. */
export const PATHS = ["a", "b", "sync"] as const;
export type Path = typeof PATHS[number];

/** Why a node took its role. */
export type RoleCause =
  /** It listened at its start, and heard nobody. */
  | "alone"
  /** Neither was active, and it ranked first. */
  | "elected"
  /** It found the other active. */
  | "joined"
  /** The other fell silent. */
  | "silence"
  /** Both were active, and it gave way. */
  | "yielded"
  /** The other wrote the witness word. */
  | "witness"
  | HandOverCause;

/** Why an active node hands over. Both nodes give this as their cause. */
export type HandOverCause =
  | "operator"
  /** The active is being stopped. */
  | "stopping"
  /** The active's scan thread has stalled. */
  | "host"
  /** The standby reaches all that the active does, and more. */
  | "reach"
  /** The active has lost a whole bus, which the standby cannot probe. */
  | "trial"
  /** The trial did worse. */
  | "trial_failed";

/** The other node, as it last described itself. */
export interface PeerStatus {
  node: string;
  /** Changes when it restarts. */
  run: string;
  role: PairRole;
  cause?: RoleCause;
  term: number;
  /** Whether that was less than `takeover` ago. */
  heard: boolean;
  /** What its features gave to {@link PairApi.publish}. */
  report: Record<string, Json | undefined>;
}

/** A mistake in the pair's set-up, or a witness that cannot be used. */
export interface PairProblem extends Worded<"message"> {
  kind: "wrong_key" | "same_name" | "other_site" | "clocks" | "plugins" | "witness" | "address";
}

/** `reason` is `cause` in words. */
export interface PairStatus extends Partial<Worded<"reason">> {
  node: string;
  role: Role;
  term: number;
  cause?: RoleCause;
  /** Nothing until it has been heard once. */
  peer?: PeerStatus;
  /** Of the paths that both nodes have: `up` while heartbeats arrive on it. */
  paths: Partial<Record<Path, "up" | "down">>;
  /** Heartbeat frames that were thrown away. */
  dropped: { forged: number; replayed: number; short: number; foreign: number };
  problems: PairProblem[];
}

export interface PairApi extends NodeRole {
  /** Nothing on a single node. It holds from the first site that is applied until the process ends. */
  readonly config: PairConfig | undefined;
  status(): PairStatus;
  /** Told when anything in the status but `dropped` has changed. `leading` and the devices have followed it by then. */
  subscribe(listener: (status: PairStatus, before: PairStatus) => void): Cancel;
  /** Puts a small value into every heartbeat from now on, as the peer's `report[key]`. */
  publish(key: string, value: Json | undefined): void;
  /** Asks, on either node, that the two change roles. Gives why they did not. */
  switchover(user: string): Promise<Message | undefined>;
}

/** One node of a pair, and its own addresses. */
export interface PairNode {
  name: string;
  a?: string;
  b?: string;
  sync?: string;
  /** The origin at which browsers reach its pages, where its addresses do not tell. */
  web?: string;
}

export interface PairConfig {
  /** The SHA-256 of the key file, in hex. A secret. */
  key: string;
  /** As the site file has it. */
  keyFile: string;
  port: number;
  heartbeatMs: number;
  takeoverMs: number;
  nodes: [PairNode, PairNode];
  witness?: { tag: string; periodMs: number };
}

export interface PairSite {
  pair?: PairConfig;
}

/** What the gateway hands to a feature that needs the whole pair. */
export interface PairedCore extends Core {
  readonly pair: PairApi;
}
