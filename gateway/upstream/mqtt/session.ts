/** What the two formats have in common. */
import type { SampleColumns } from "../../../data/store.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import { messageIn, worded } from "../../../messages/worded.ts";
import type { AlarmsApi } from "../../alarms/api.ts";
import { VERSION } from "../../base/version.ts";
import type { Core } from "../../core/feature.ts";
import { briefView } from "../../core/scan/device_views.ts";
import { deviceOf, type MqttConfig } from "./config.ts";
import type { Connection, MqttMessage } from "./connection.ts";
import type { AlarmsMessage, StatusMessage } from "./payloads.ts";
import type { RemoteOrders } from "./remote_orders.ts";

export const ALARMS_PER_MESSAGE = 500;
/** Changes of alarms and of devices are gathered for this long. */
const GATHER_MS = 50;

export interface Upstream {
  core: Core;
  alarms: AlarmsApi;
  config: MqttConfig;
  site: string;
}

export interface SessionOptions extends Upstream {
  orders: RemoteOrders;
  /** Tells that samples may be sent from now on. */
  ready(): void;
  /** Cuts the live queue here, and gives the serial number of the last batch before the cut. */
  cut(): number;
  /** Owes the samples since a time again. Gives false if that is too long ago, or there is no history. */
  replay(sinceMs: number): boolean;
}

/** One format's talk over one connection. */
export interface Session {
  start(): Promise<void>;
  /** Live samples come with their batch's serial number, and those of the backlog with none. */
  send(samples: SampleColumns, serial?: number): Promise<void>;
  /** The backlog has all been sent. */
  caughtUp?(): void;
  /** Every sample from this time on has been sent in this session. Told once, and after each `replay`. */
  replayed?(sinceMs: number): void;
  /** A site was applied, so tags and devices may differ. */
  applied(): void;
  /** Says that this node is leaving. */
  farewell(): Promise<void>;
}

export interface Format {
  /** The broker acknowledges samples. */
  acknowledged: boolean;
  /** A session starts by giving every tag's value. */
  statesValues: boolean;
  will(): Promise<MqttMessage>;
  open(connection: Connection, options: SessionOptions): Session;
}

/** The places of each device's samples. */
export function byDevice({ tags }: SampleColumns): Map<string, number[]> {
  return Map.groupBy(tags.keys(), (index) => deviceOf(tags[index]!));
}

export function statusOf({ core, config, site }: Upstream): StatusMessage {
  const devices = [...core.devices.devices.values()].map(briefView).map((view) => {
    const { name, state, since, description, commands } = view;
    return { name, state, ...worded("reason", messageIn(view, "reason")), since, description, commands };
  });
  return { online: true, site, node: core.pair.status().node, version: VERSION, allow: config.allow, devices };
}

/** These alarms as they are when each message is made. With `all`, the first message replaces what was known. */
export function* alarmMessages(
  alarms: AlarmsApi,
  { ids, all }: { ids: string[]; all: boolean },
): Generator<AlarmsMessage> {
  for (let at = 0; at < ids.length || (all && at === 0); at += ALARMS_PER_MESSAGE) {
    yield {
      all: all && at === 0,
      alarms: ids.slice(at, at + ALARMS_PER_MESSAGE).flatMap((id) => alarms.get(id) ?? []),
    };
  }
}

/** Tells of changed alarms and devices until the connection ends, one telling at a time. */
export function watchChanges(
  connection: Connection,
  { core, alarms, tell }: Upstream & { tell(changes: { alarmIds: string[]; devices: boolean }): Promise<void> },
): void {
  const alarmIds = new Set<string>();
  let devices = false;
  let planned: Cancel | undefined;
  const run = async (): Promise<void> => {
    const changes = { alarmIds: [...alarmIds], devices };
    alarmIds.clear();
    devices = false;
    await tell(changes).catch((error) => connection.drop(messageOf(error)));
    planned = undefined;
    if (devices || alarmIds.size > 0) soon();
  };
  const soon = (): void => void (connection.isOpen && (planned ??= core.clock.after(GATHER_MS, run)));
  const cancels = [
    alarms.subscribe((changes) => {
      for (const { id } of changes) alarmIds.add(id);
      soon();
    }),
    core.devices.subscribe(() => {
      devices = true;
      soon();
    }),
  ];
  connection.ended.then(() => [...cancels, planned].forEach((cancel) => cancel?.()));
}
