/** What the rest of the gateway, and the pages, see of the station ring. */

import type { Worded } from "../../../messages/worded.ts";
import type { Side } from "../../core/devices/config.ts";
import type { CheckedResult } from "../../core/views/views.ts";

export const MEDIA = ["a", "b"] as const;

/** One machine of a station. Only the nodes of a pair have names. */
export interface RingNode extends Record<Side, string> {
  name?: string;
}

export interface RingConfig {
  /** The key file's hash, in hex. */
  key: string;
  /** As the site file names it. */
  keyFile?: string;
  port: number;
  holdMs: number;
  replyMs: number;
  rearmMs: number;
  /** In address order, which is the token's. Frames name a station by its place here. */
  stations: { name: string; nodes: RingNode[] }[];
}

/** `alone` is a pair with no standby that could take over. */
export type Redundancy = "single" | "paired" | "alone";

/** The medium that a station acts on. While `latched`, it leaves it only if it is dead. */
export type Selection = { selected: Side; latched: boolean };

export type RingOrder = { action: "switch"; medium: Side } | { action: "rearm" };

/** A change of a station's own selection. */
export type SelectionChange = Selection & {
  event: "switched" | "rearmed";
  cause: "fault" | "clean" | "operator";
  user?: string;
  /** The station at which the operator gave the order, if another. */
  from?: string;
};

/** Why a silent station's frames are thrown away: it has another key, or another list of stations or times. */
export type Mismatch = "key" | "settings";

/** One thing to repair. */
export type RingFault =
  | { kind: "lost"; station: string; mismatch?: Mismatch }
  | { kind: "isolated" | "host"; station: string }
  | { kind: "cable" | "transmitter" | "receiver"; station: string; medium: Side }
  | { kind: "switch" | "noise"; medium: Side }
  /** Some stations do not hear some others, and no one part explains it. */
  | { kind: "path"; medium: Side; stations: string[] }
  | { kind: "address"; station: string; medium: Side } & Worded<"detail">;

export interface StationView extends Partial<Selection> {
  name: string;
  /** `indirect` is heard by other stations only. Nothing below `media` is known of a station that is not `up`. */
  state: "up" | "indirect" | "lost" | "unknown";
  media: Record<Side, "up" | "down" | "transmitter" | "receiver" | "unknown">;
  /** Rises with each frame that it sends. */
  count?: number;
  host?: "ok" | "stalled";
  redundancy?: Redundancy;
  /** The active node of a pair. */
  node?: string;
  /** How many tags it shares. A version that cannot share any does not say. */
  shares?: number;
}

/** `missed` came on the other medium only. The last four were thrown away. */
export type MediumCounters = Record<"good" | "missed" | "forged" | "replayed" | "short" | "foreign", number>;

export type TokenCounters = Record<"held" | "repeated" | "whoFollows" | "solicited" | "claimed" | "dropped", number>;

/** The ring as one station sees it. */
export interface RingSight {
  stations: StationView[];
  /** Nothing until it has listened for long enough to judge. */
  faults?: RingFault[];
  /** The token's last round, if it still goes round. */
  rotationMs?: number;
  frames: Record<Side, MediumCounters>;
  token: TokenCounters;
}

/** `GET /api/ring`. A node that is not active has no sight of the ring. */
export interface RingView extends Partial<Omit<RingSight, "faults">> {
  station: string;
  state: "standby" | "listening" | "running";
  maxRotationMs: number;
  faults: (RingFault & { source: string } & Worded<"message">)[];
}

export interface RingApi {
  /** As the site file names it. Nothing on a site with no ring. */
  readonly keyFile: string | undefined;
  /** Nothing on a site with no ring. */
  view(): RingView | undefined;
  /** Switches or re-arms any station, through the ring if it is another. It is answered once it is in the journal. */
  order(request: { station: string; order: RingOrder; user: string }): Promise<CheckedResult>;
}

export interface RingSite {
  ring?: RingConfig;
  /** Patterns of the tags that this station shares. They stand apart, since a change of `ring` restarts the station. */
  ringShare?: string[];
}
