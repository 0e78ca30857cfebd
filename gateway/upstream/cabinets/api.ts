/** What the rest of the gateway, and the pages, see of the cabinets that a central node follows. */
import type { Worded } from "../../../messages/worded.ts";
import type { Broker } from "../mqtt/config.ts";
import type { Credentials } from "../mqtt/connection.ts";
import type { OrderKind, StatusMessage } from "../mqtt/payloads.ts";

/** The driver of a device that is another Sparkplug node. */
export const SPARKPLUG = "sparkplug";

/** A broker, and how this gateway signs in to it. */
export interface BrokerConfig extends Broker, Credentials {
  clientId: string;
  keepAliveMs: number;
  /** With it, this gateway says on the broker whether it is listening. */
  hostId?: string;
}

/** A device whose driver is `sparkplug`. */
export interface RemoteCabinetConfig {
  name: string;
  description?: string;
  broker: BrokerConfig;
  group: string;
  node: string;
  maxTags: number;
  /** Another maker's node may be written to. A Twinline says for itself what it allows. */
  write: boolean;
  /** How long an order waits for its outcome. */
  timeoutMs: number;
}

export interface RemoteCabinetCounters {
  messages: number;
  samples: number;
  /** Samples that went to the history only. */
  late: number;
  gaps: number;
  /** Births that were asked for. */
  rebirths: number;
  orders: number;
}

/** A metric that is no tag. */
export interface Skipped extends Worded<"reason"> {
  metric: string;
}

export type RemoteDeviceView = Omit<StatusMessage["devices"][number], "since" | "commands">;

/** An entry of `GET /api/plant`. */
export interface RemoteCabinetView extends Partial<Worded<"reason">> {
  name: string;
  description?: string;
  state: "up" | "down";
  since: string;
  broker: string;
  group: string;
  node: string;
  /** What a Twinline last said of itself: `node` is the one of its pair that publishes. */
  twinline?: { node: string; version: string };
  allow: OrderKind[];
  /** As they were last known, while the cabinet is down. */
  devices: RemoteDeviceView[];
  tags: { total: number; good: number };
  /** The first of them, and the count of all. */
  skipped: { total: number; first: Skipped[] };
  /** How long its last message took to be taken in, with the difference of the two clocks. */
  lagMs?: number;
  counters: RemoteCabinetCounters;
}

export interface CabinetsSite {
  cabinets?: RemoteCabinetConfig[];
}
