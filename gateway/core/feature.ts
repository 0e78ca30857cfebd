import type { DiskHealth } from "../../data/disk_health.ts";
import type { Merged } from "../../data/replica.ts";
import type { History, Journal } from "../../data/store.ts";
import type { Clock } from "../base/clock.ts";
import type { Freezes } from "../base/freezes.ts";
import type { Log } from "../base/log.ts";
import type { AwaitedTags } from "./awaited_tags.ts";
import type { EarlyFact, EarlyFacts } from "./early_facts.ts";
import type { JournalKinds } from "./journal.ts";
import type { Metric } from "./metrics.ts";
import type { NodeRole } from "./node_role.ts";
import type { Orders, Supervisor } from "./orders.ts";
import type { DeviceSet } from "./scan/device_set.ts";
import type { CoreSite } from "./site.ts";
import type { Sources, TagSource } from "./sources.ts";
import type { Renaming } from "./tags/rename.ts";
import type { TagTable } from "./tags/tag_table.ts";

/** What the gateway hands to each of its features. */
export interface Core {
  readonly clock: Clock;
  readonly freezes: Freezes;
  readonly log: Log;
  readonly tags: TagTable;
  readonly journal: Journal;
  readonly history: History;
  readonly disk: DiskHealth;
  readonly pair: NodeRole;
  readonly early: EarlyFacts;
  /** The polled devices and their lines. */
  readonly devices: DeviceSet;
  readonly sources: Pick<Sources, "names" | "device">;
  readonly awaited: Pick<AwaitedTags, "isChanging" | "untilMs" | "inherit">;
  readonly fit: Orders["fit"];
  readonly write: Orders["write"];
  readonly command: Orders["command"];
  readonly carryOut: Orders["carryOut"];
}

/**
 * A part of the gateway that stands on its tags and devices, such as the alarms. `Site` is what it reads of a site.
 * What only one node of a pair may do (judge, count, act) runs from `activate` to `deactivate`. The standby's tags show
 * the active's values, whatever is set there.
 *
 * Judging never waits for storage. So `apply` and `activate` go on from what `restore` and `merged` have put in memory,
 * and await neither the journal nor the history. What they would still like to read, they read in the background with
 * `untilAnswered`. Calls begin in order, but a promise of `merged` or `deactivate` holds up no later call of another
 * kind: after each wait for the store, look again at the role and the site.
 */
export interface Feature<Site = CoreSite> {
  /** The kinds of journal entry that it writes. */
  readonly kinds?: JournalKinds;
  /** For one that brings devices of its own. */
  readonly source?: TagSource<Site>;
  /** For the one that has a say in every write. */
  readonly supervisor?: Supervisor;
  /** Loads what it keeps in the journal. Called once, before the first scan. */
  restore?(): Promise<void>;
  /** Moves what it keeps under names that the next site changes. */
  rename?(renaming: Renaming): void | Promise<void>;
  /** Follows a site, once the polled devices and their tags are in place. Changes only what differs. */
  apply?(site: Site): void | Promise<void>;
  /**
   * Starts or goes on with the leading node's work: after each `apply` there, and at a takeover. A takeover awaits no
   * promise, so the tags that later features read must be set before it returns.
   */
  activate?(site: Site): void | Promise<void>;
  /** Stops that work before it returns. The promise is of storing what is unsaved, for the other node to go on from. */
  deactivate?(): void | Promise<void>;
  /**
   * Takes in what the other node has stored. Called in either role, one page at a time. After a `DiskStallError` it is
   * called again with the same page.
   */
  merged?(merged: Merged): void | Promise<void>;
  /** Takes in facts of the other node, of any kind, that a disk is holding up. Called in either role. */
  early?(facts: readonly EarlyFact[]): void;
  /** Its part of `/metrics`. */
  metrics?(): Metric[];
  /** Its part of a support bundle's status, under keys of its own. */
  supportStatus?(): object | Promise<object>;
  /** Stores what is unsaved. Called before the devices stop, and after the features that follow it in the list. */
  close?(): void | Promise<void>;
}
