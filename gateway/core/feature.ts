import type { Merged } from "../../data/replica.ts";
import type { GatewayApi } from "../api.ts";
import type { DeviceSet } from "./scan/device_set.ts";
import type { Site } from "../site/site.ts";

/** What the gateway hands to each of its features. */
export interface Core
  extends Pick<GatewayApi, "clock" | "log" | "tags" | "journal" | "history" | "pair" | "write" | "command"> {
  readonly devices: DeviceSet;
}

/**
 * A part of the gateway that stands on its tags and devices, such as the alarms. What only one node of a pair may do
 * (judge, count, act) runs from `activate` to `deactivate`. The standby's tags show the active's values, whatever is set there.
 */
export interface Feature {
  /** Loads what it keeps in the journal. Called once, before the first scan. */
  restore?(): Promise<void>;
  /** Follows a site, once its devices and their tags are in place. Changes only what differs. */
  apply(site: Site): void | Promise<void>;
  /** Starts or goes on with the leading node's work: after each `apply` there, and at a takeover. */
  activate?(site: Site): void | Promise<void>;
  /** Stops that work at once, and stores what is unsaved for the other node to go on from. */
  deactivate?(): void | Promise<void>;
  /** Takes in what the other node has stored. Called in either role. */
  merged?(merged: Merged): void | Promise<void>;
  /** Stores what is unsaved. Called before the devices stop, and after the features that follow it in the list. */
  close(): void | Promise<void>;
}
