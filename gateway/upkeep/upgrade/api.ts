/** What the pages and the command line see of an upgrade. */

import { MessageError } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import type { Worded } from "../../../messages/worded.ts";

/** The site file's `upgrade`, resolved. */
export interface UpgradeConfig {
  /** Public keys, as `twinline key` prints them. */
  trust: string[];
  probationMs: number;
  /** The silence after which a version on probation counts as hung. */
  hangMs: number;
}

/** One upgrade. It has the same id on both nodes of a pair. */
export type Attempt = { id: string; from: string; to: string; user: string };

/** How an upgrade ended on one node. One that is `cancelled` never ran there. */
export type Outcome = Attempt & { result: "passed" | "rolled_back" | "cancelled" } & Partial<Worded<"reason">>;

/** A node with a checked file is `ready` until its turn comes, and then on `probation`. */
type Progress = { id: string; to: string; step: "ready" | "probation" };

/** What a node says of itself. Nodes of different versions exchange this, so it may only gain fields. */
export type NodeUpgrade = { now?: Progress; last?: Outcome };

/** `obstacle` says why no upgrade can begin now. */
export interface UpgradeView extends Partial<Worded<"obstacle">> {
  /** This node first. */
  nodes: (NodeUpgrade & { node: string; version: string; role: string; heard: boolean })[];
  /** The least time that a probation takes. */
  probationMs: number;
  /** This node's, the newest first. */
  past: (Outcome & { time: string })[];
}

/** A file that was not taken. Nothing has changed. */
export class UpgradeRefused extends MessageError {
  constructor(readonly kind: "file" | "conflict" | "too_large" | "disk", reason: Message) {
    super(reason);
  }
}

export interface Upload {
  content: AsyncIterable<Uint8Array>;
  /** Its size, if the sender has told. */
  bytes?: number;
  user: string;
}

export interface UpgradeApi {
  /** Whether an upgrade is under way on either node. */
  readonly busy: boolean;
  view(): Promise<UpgradeView>;
  /** Stores, verifies and checks a file, on both nodes of a pair, and sets the upgrade going. */
  begin(upload: Upload): Promise<Attempt>;
}

export const MAX_FILE_BYTES = 400_000_000;
export const DEFAULT_CONFIG: UpgradeConfig = { trust: [], probationMs: 60_000, hangMs: 10_000 };

export interface UpgradeSite {
  upgrade?: UpgradeConfig;
}
