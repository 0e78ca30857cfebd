/** What the gateway tells of itself. These are also the shapes of the HTTP API. */

import type { Commands } from "../../../drivers/driver.ts";

/** The outcome of a write or a command. */
export interface WriteResult {
  /**
   * - `done`: the device confirmed it.
   * - `refused`: the gateway's checks or the device said no, and nothing changed.
   * - `not_sent`: no byte of it left the gateway.
   * - `unknown`: it was sent and not confirmed. It may have happened, and is never sent again.
   */
  outcome: "done" | "refused" | "not_sent" | "unknown";
  /** Why it is not `done`. */
  error?: string;
}

/** Counts since the device was started. */
export interface DeviceCounters {
  requests: number;
  replies: number;
  timeouts: number;
  refusals: number;
  badFrames: number;
  writes: number;
  /** Block scans left out because the line was still busy. */
  skippedScans: number;
}

/** Response times: `counts[i]` took at most `boundsMs[i]`, and the last count is of those that took longer. */
export interface Histogram {
  boundsMs: readonly number[];
  counts: number[];
  meanMs: number | null;
}

/** A device's use of one line. */
export interface DeviceLineView {
  /** The name of the line in {@link LineView}. */
  bus: string;
  url: string;
  state: "up" | "down";
  /** `failing` is up, but has just missed a request or damages frames. `unknown` has not been tried. */
  health?: "unknown" | "good" | "failing" | "down";
  outOfScan?: true;
  reason?: string;
}

export interface DeviceView {
  name: string;
  state: "up" | "down";
  /** Why it is down. */
  reason?: string;
  /** It is down because nobody asks it. */
  outOfScan?: true;
  /** When the state last changed. */
  since: string;
  /** The line in use. */
  line: "a" | "b";
  lines: { a: DeviceLineView; b?: DeviceLineView };
  /** For a device with two lines. */
  dual?: { mode: "standby" | "parallel"; latched: boolean; pinned: boolean };
  driver: string;
  description?: string;
  scanMs: number;
  timeoutMs: number;
  blocks: number;
  tags: { total: number; good: number };
  /** Where the protocol tells. */
  plc?: { running: boolean; fault: boolean; mode: string };
  commands: ({ name: string } & Commands[string])[];
  counters: DeviceCounters;
  responseTimes: Histogram;
}

/** What a serial line is asked to carry, worked out from the site file. */
export interface LineLoad {
  /** The share of the line's time that the scans with a set period need: 1 is all of it. */
  load: number;
  /** The load is above 80%. */
  warning: boolean;
  /** Each period that is asked for (0 is as fast as possible), and the one that the line can reach. */
  scans: { askedMs: number; reachableMs: number; blocks: number }[];
}

export interface LineView {
  /** The line's URL without its settings: `serial:///dev/ttyUSB0`. Unique in a site. */
  name: string;
  url: string;
  open: boolean;
  /** Why it is not open. */
  reason?: string;
  /** No device in scan needs it. */
  outOfScan?: true;
  devices: string[];
  /** For a serial line whose speed is known. */
  planned?: LineLoad;
  /** The share of the last ten seconds in which a request was under way. */
  busy: number;
  counters: { sentBytes: number; receivedBytes: number; damagedFrames: number; opens: number };
}

/** One row of the traffic monitor. */
export interface TrafficEntry {
  time: string;
  /** `note` is an event with no bytes, such as a timeout. */
  direction: "sent" | "received" | "note";
  /** `10 02 01 ...` */
  hex: string;
  words: string;
  valid: boolean;
}

export interface SiteView {
  name: string;
  timezone: string;
  version: string;
  node: string;
  role: "single" | "starting" | "active" | "standby";
  started: string;
  /** Rises whenever a changed site file is applied; tags and devices may then differ. */
  revision: number;
  /** What is wrong with the gateway itself: a refused site file, history that cannot be written. */
  warnings: string[];
  /** The parts of the resolved site that hold anything, such as `pair` and `relays`. */
  parts: string[];
  /** Set while every write and command is blocked. */
  readOnly?: ReadOnly;
}

/** What holds the site read-only. The site file outranks the switch. */
export type ReadOnly = { by: "site_file" } | { by: "switch"; user: string; since: string };

export function objection(objection: Objection, error: string): CheckedResult {
  return { outcome: "refused", error, objection };
}

/** Why the gateway itself refused a write or a command, before any device saw it. */
export type Objection = "not_found" | "not_writable" | "bad_value" | "standby";

export interface CheckedResult extends WriteResult {
  objection?: Objection;
  /** With `standby`: the node to ask, if one is active. */
  active?: string;
}
