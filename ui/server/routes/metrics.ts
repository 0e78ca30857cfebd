import { PRIORITIES } from "../../../gateway/core/tags/alarm_settings.ts";
import type { DeviceView, LineView } from "../../../gateway/core/views/views.ts";
import { type Metric, metricText, type Point, PROMETHEUS_TYPE } from "../prometheus.ts";
import type { Route, Services } from "../route.ts";

/** A figure of each subject. A name that ends in `_total` is a counter. */
type Figure<T> = [name: string, help: string, read: (subject: T) => Point["value"]];

const NODE_FIGURES: Figure<Services>[] = [
  ["start_time_seconds", "When the gateway started.", (s) => Date.parse(s.gateway.site().started) / 1000],
  ["warnings", "Things that are wrong with the gateway itself.", (s) => s.gateway.site().warnings.length],
  ["resident_memory_bytes", "Memory in use.", () => Deno.memoryUsage().rss],
  ["streams", "Open event streams.", (s) => s.streams.size],
  ["history_written_total", "Samples written.", (s) => s.gateway.history.status().written],
  [
    "history_dropped_total",
    "Samples lost to a full queue or a failing disk.",
    (s) => s.gateway.history.status().dropped,
  ],
  ["history_free_bytes", "Free space on the history's disk.", (s) => s.gateway.history.status().freeBytes],
  ["history_failing", "Whether history cannot be written.", (s) => s.gateway.history.status().problem !== undefined],
  ["alarms_unacknowledged", "Alarms that wait for an operator.", (s) => alarmCount(s, "unacknowledged")],
  ["alarms_shelved", "Shelved alarms.", (s) => alarmCount(s, "shelved")],
  ["alarms_out_of_service", "Alarms that are out of service.", (s) => alarmCount(s, "out_of_service")],
  ["leading", "Whether this node is single or active.", (s) => s.gateway.pair.leading],
  ["pair_term", "Rises at each change of roles.", (s) => s.gateway.pair.config && s.gateway.pair.status().term],
  [
    "pair_peer_heard",
    "Whether the other node is heard.",
    (s) => s.gateway.pair.config && !!s.gateway.pair.status().peer?.heard,
  ],
  [
    "pair_journal_level",
    "Whether the other node has all the journal.",
    (s) => s.gateway.replication.status()?.journalLevel,
  ],
  ["pair_hours_to_fetch", "Hours of history still to come.", (s) => s.gateway.replication.status()?.hoursToFetch],
  ["modbus_server_clients", "Connected clients.", (s) => s.gateway.modbusServer.view()?.clients.length],
  ["modbus_server_requests_total", "Requests of clients.", (s) => s.gateway.modbusServer.view()?.counters.requests],
  ["modbus_server_exceptions_total", "Exceptions answered.", (s) => s.gateway.modbusServer.view()?.counters.exceptions],
];

const DEVICE_FIGURES: Figure<DeviceView>[] = [
  ["device_up", "Whether the device answers.", (d) => d.state === "up"],
  ["device_out_of_scan", "Whether the device is left alone for maintenance.", (d) => d.outOfScan === true],
  ["device_tags", "Tags of the device.", (d) => d.tags.total],
  ["device_good_tags", "Tags of good quality.", (d) => d.tags.good],
  ["device_requests_total", "Requests made.", (d) => d.counters.requests],
  ["device_replies_total", "Replies received.", (d) => d.counters.replies],
  ["device_timeouts_total", "Requests that got no reply in time.", (d) => d.counters.timeouts],
  ["device_refusals_total", "Requests that the device refused.", (d) => d.counters.refusals],
  ["device_bad_frames_total", "Replies that could not be used.", (d) => d.counters.badFrames],
  ["device_writes_total", "Writes made.", (d) => d.counters.writes],
  ["device_skipped_scans_total", "Block scans left out because the line was busy.", (d) => d.counters.skippedScans],
];

const LINE_FIGURES: Figure<LineView>[] = [
  ["line_open", "Whether the line is open.", (l) => l.open],
  ["line_busy_ratio", "Share of the last ten seconds with a request under way.", (l) => l.busy],
  ["line_planned_load_ratio", "Share of a serial line that the set scans need.", (l) => l.planned?.load],
  ["line_sent_bytes_total", "Bytes sent.", (l) => l.counters.sentBytes],
  ["line_received_bytes_total", "Bytes received.", (l) => l.counters.receivedBytes],
  ["line_damaged_frames_total", "Frames that failed their check.", (l) => l.counters.damagedFrames],
  ["line_opens_total", "Times that the line was opened.", (l) => l.counters.opens],
];

export const metricsRoutes: Route[] = [
  {
    method: "GET",
    path: "/metrics",
    role: "viewer",
    handle: (c, services) => c.body(metricsOf(services), 200, { "content-type": PROMETHEUS_TYPE }),
  },
];

function alarmCount({ gateway: { tags } }: Services, name: string): number | undefined {
  const id = tags.find(`system.alarms.${name}`);
  return id === undefined ? undefined : tags.number(id);
}

export function metricsOf(services: Services): string {
  const { name: site, node, role, version } = services.gateway.site();
  const devices = services.gateway.devices();
  const all: Metric[] = [
    { name: "info", type: "gauge", help: "This node.", points: [{ value: 1, labels: { site, node, role, version } }] },
    ...measure(NODE_FIGURES, { subjects: [services] }),
    ...measure<string>([["alarms_active", "Active alarms.", (priority) => alarmCount(services, priority)]], {
      subjects: [...PRIORITIES],
      labels: (priority) => ({ priority }),
    }),
    ...measure<[string, string]>([["pair_path_up", "Whether heartbeats arrive.", ([, state]) => state === "up"]], {
      subjects: Object.entries(services.gateway.pair.status().paths),
      labels: ([path]) => ({ path }),
    }),
    ...measure(DEVICE_FIGURES, { subjects: devices, labels: ({ name }) => ({ device: name }) }),
    { name: "device_response_seconds", type: "histogram", help: "Response times.", points: devices.flatMap(responses) },
    ...measure(LINE_FIGURES, { subjects: services.gateway.lines(), labels: ({ name }) => ({ line: name }) }),
  ];
  return all.map(metricText).join("");
}

function measure<T>(
  figures: Figure<T>[],
  { subjects, labels }: { subjects: T[]; labels?(subject: T): Point["labels"] },
): Metric[] {
  return figures.map(([name, help, read]) => ({
    name,
    help,
    type: name.endsWith("_total") ? "counter" : "gauge",
    points: subjects.map((subject) => ({ value: read(subject), labels: labels?.(subject) })),
  }));
}

function responses({ name: device, responseTimes: { boundsMs, counts, meanMs } }: DeviceView): Point[] {
  let total = 0;
  const buckets = counts.map((count, i): Point => {
    const le = i < boundsMs.length ? String(boundsMs[i]! / 1000) : "+Inf";
    return { suffix: "_bucket", labels: { device, le }, value: total += count };
  });
  return [
    ...buckets,
    { suffix: "_sum", labels: { device }, value: (meanMs ?? 0) * total / 1000 },
    { suffix: "_count", labels: { device }, value: total },
  ];
}
