/** What the pages see of publishing. */
import type { Worded } from "../../../messages/worded.ts";
import type { MqttConfig } from "./config.ts";

export interface BacklogView {
  /** The time whose samples are still to be sent. */
  owedMs: number;
  stretches: number;
  oldest?: string;
}

/** Counts of this node, since it last began to publish. */
export interface MqttCounters {
  /** Samples that the broker has acknowledged or, in Sparkplug, that were sent. */
  live: number;
  replayed: number;
  /** Samples that found the live queue full, and were left to the backlog. */
  overflowed: number;
  orders: number;
  connections: number;
}

/** `GET /api/mqtt`. `reason` says why it is `down`. */
export interface MqttView extends Pick<MqttConfig, "format" | "allow">, Partial<Worded<"reason">> {
  /** `waiting` is for the primary host. A node that is `standby` only sees whether it could connect. */
  state: "publishing" | "waiting" | "standby" | "down";
  since: string;
  /** The one in use, or the last that was tried. */
  broker: string;
  brokers: string[];
  /** What to subscribe to. */
  topic: string;
  /** Whether history is on. Without it there is no backlog. */
  stored: boolean;
  /** On the node that publishes. */
  backlog?: BacklogView;
  counters?: MqttCounters;
}
