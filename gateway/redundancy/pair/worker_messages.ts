/** Between the scan thread and whatever runs the roles: a worker, or a simulation. */

import type { Message } from "../../../messages/message.ts";
import type { DeviceConfig, PluginFile } from "../../core/devices/config.ts";
import type { PairConfig, PairStatus, PeerStatus } from "./api.ts";
import type { Host, RolesEvent } from "./roles.ts";
import type { SharedState } from "./shared_state.ts";

export interface NodeSetup {
  site: string;
  node: string;
  config: PairConfig;
}

export type ToRoles =
  | { kind: "host"; host: Pick<Host, "reach" | "shape" | "holdMs">; report: PeerStatus["report"] }
  /** The witness's device, with the word as its only tag. */
  | { kind: "witness"; device: DeviceConfig; plugins: PluginFile[] }
  | Extract<RolesEvent, { kind: "switchover" | "drained" }>;

export type FromRoles =
  | { kind: "status"; status: PairStatus; handedIdle: boolean }
  | { kind: "drain" | "unswitched" }
  | { kind: "warning"; message: Message };

export interface RolesLink {
  send(message: ToRoles): void;
  close(): void;
}

/** Starts a node's roles. If they die, they start again as after a restart. */
export type StartRoles = (setup: NodeSetup, to: { shared: SharedState; tell(message: FromRoles): void }) => RolesLink;
