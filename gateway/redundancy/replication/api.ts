/** What the rest of the gateway, and the pages, see of replication. */

import type { Merged } from "../../../data/replica.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import type { Worded } from "../../../messages/worded.ts";
import type { SiteVersion } from "../../core/versions.ts";
import type { DeviceView } from "../../core/views/views.ts";
import type { Path } from "../pair/api.ts";

export type { Talk } from "./wire.ts";

/** Input that the link threw away, each time with its connection. */
export interface Dropped {
  /** It was not sealed with this connection's keys: another pair key, a replay, or damage. */
  forged: number;
  /** The connection ended inside a frame. */
  cut: number;
  /** It came from another address, or was not this protocol. */
  foreign: number;
  /** It was sealed rightly, and could not be used. */
  malformed: number;
  /** The other node took too little of what was sent. */
  overflowed: number;
}

export interface ReplicationStatus extends Worded<"problems", string[]> {
  /** The network that the link is on. Nothing while there is no link. */
  path?: Path;
  /** On a node that does not lead: whether it has the active's values. */
  live: boolean;
  /** Whether the other node holds all of this node's journal. */
  journalLevel: boolean;
  /** The hours in which the other node may have history that this one lacks. */
  hoursToFetch: number;
  dropped: Dropped;
}

export interface ReplicationApi {
  /** Nothing on a single node. */
  status(): ReplicationStatus | undefined;
  /** Why the other node's disk fails, while that node is heard. */
  readonly peerDisk: Message | undefined;
  /** Counts the changes that this node has made to its journal. */
  readonly changes: number;
  /** Whether the other node holds all those changes, waiting `takeover` at most. Never rejects. */
  confirmed(): Promise<boolean>;
  /** Told what the other node's journal has changed here. The other node's confirmation waits for it. */
  subscribe(listener: (merged: Merged) => void | Promise<void>): Cancel;
  /** Passes on what a restore has put in the journal: to the listeners, and to the other node. */
  restored(merged: Merged): Promise<void>;
  /** A device as the node that polls it sees it. */
  shown<View extends Pick<DeviceView, "name" | "state">>(view: View): View;
}

/** What replication needs of the site's editor. */
export interface SiteKeeper {
  /** Of the site that runs. */
  readonly version: string;
  adopt(version: SiteVersion): Promise<void>;
  /** The copies of edits that gave way to the other node's site. */
  unapplied(): Promise<string[]>;
  runsOnPeer(version: string | undefined): void;
}
