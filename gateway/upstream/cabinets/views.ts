import { GOOD } from "../../../data/quality.ts";
import type { Message } from "../../../messages/message.ts";
import { messageIn, worded } from "../../../messages/worded.ts";
import { DeviceStats } from "../../core/scan/device_stats.ts";
import type { TagTable } from "../../core/tags/tag_table.ts";
import type { DeviceView } from "../../core/views/views.ts";
import { type RemoteCabinetView, type RemoteDeviceView, SPARKPLUG } from "./api.ts";
import type { RemoteCabinet } from "./cabinet.ts";
import { MAX_ALARMS } from "./cabinet_alarms.ts";
import { say } from "./messages.ts";

const MAX_SKIPPED = 100;

/** `doubt` says why this node cannot know the cabinet's state, if so. */
export function cabinetView(
  cabinet: RemoteCabinet,
  { table, doubt }: { table: TagTable; doubt?: Message },
): RemoteCabinetView {
  const { config: { name, description, broker, group, node, write }, state: { status, sinceMs }, tags } = cabinet;
  const reason = doubt ?? cabinet.reason;
  const counts = { total: 0, good: 0 };
  for (const { byMetric } of tags.devices.values()) {
    counts.total += byMetric.size;
    for (const { id } of byMetric.values()) counts.good += Number(table.quality(id) === GOOD);
  }
  const skipped = [...tags.devices.values()].map(({ skipped }) => skipped);
  if (cabinet.alarms.dropped > 0) {
    skipped.push({
      total: 1,
      first: [{ metric: "Twinline/Alarms", ...worded("reason", say.alarmsDropped({ most: MAX_ALARMS })) }],
    });
  }
  const devices = status?.devices.map(({ commands: _, ...device }) => device) ??
    [...tags.devices].filter(([name]) => name).map(([name, { byMetric, isBorn }]): RemoteDeviceView => {
      // A standby hears no births, and has only the values to go by.
      const isUp = isBorn || byMetric.values().some(({ id }) => table.quality(id) === GOOD);
      return { name, state: isUp ? "up" : "down" };
    });
  return {
    name,
    description,
    state: reason === undefined ? "up" : "down",
    ...worded("reason", reason),
    since: new Date(sinceMs).toISOString(),
    broker: broker.url,
    group,
    node,
    twinline: status && { node: status.node, version: status.version },
    allow: status?.allow ?? (write ? ["write"] : []),
    devices,
    tags: counts,
    skipped: {
      total: skipped.reduce((sum, { total }) => sum + total, 0),
      first: skipped.flatMap(({ first }) => first).slice(0, MAX_SKIPPED),
    },
    lagMs: cabinet.lagMs,
    counters: { ...cabinet.counters },
  };
}

/** A cabinet among the polled devices. Nothing is asked of it, so its messages count as replies. */
export function asDevice(
  view: RemoteCabinetView,
  more: Pick<DeviceView, "commands" | "timeoutMs">,
): DeviceView {
  const { name, state, since, broker, description, tags, counters } = view;
  const reason = worded("reason", messageIn(view, "reason"));
  const stats = new DeviceStats();
  return {
    name,
    state,
    ...reason,
    since,
    line: "a",
    lines: { a: { bus: broker, url: broker, state, ...reason } },
    driver: SPARKPLUG,
    description,
    scanMs: 0,
    blocks: 0,
    tags,
    counters: { ...stats.counters, replies: counters.messages, badFrames: counters.gaps, writes: counters.orders },
    responseTimes: stats.histogram(),
    ...more,
  };
}
