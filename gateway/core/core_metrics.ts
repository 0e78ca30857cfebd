/** The metrics of the node itself, its history, its devices and its lines. */

import type { HistoryStatus } from "../../data/store.ts";
import { type Metric, metric, type MetricPoint } from "./metrics.ts";
import type { DeviceView, LineView, SiteView } from "./views/views.ts";

type Figure<T> = [name: string, help: string, read: (subject: T) => MetricPoint["value"]];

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

interface Measured {
  site: SiteView;
  history: HistoryStatus;
  devices: DeviceView[];
  lines: LineView[];
}

export function coreMetrics(
  { site: { name: site, node, role, version, started, warnings }, history, devices, lines }: Measured,
): Metric[] {
  return [
    metric("info", "This node.", [{ value: 1, labels: { site, node, role, version } }]),
    metric("start_time_seconds", "When the gateway started.", Date.parse(started) / 1000),
    metric("warnings", "Things that are wrong with the gateway itself.", warnings.length),
    metric("resident_memory_bytes", "Memory in use.", Deno.memoryUsage().rss),
    metric("history_written_total", "Samples written.", history.written),
    metric("history_dropped_total", "Samples lost to a full queue or a failing disk.", history.dropped),
    metric("history_free_bytes", "Free space on the history's disk.", history.freeBytes),
    metric("history_failing", "Whether history cannot be written.", history.problem !== undefined),
    ...ofEach(DEVICE_FIGURES, { subjects: devices, label: "device" }),
    {
      name: "device_response_seconds",
      type: "histogram",
      help: "Response times.",
      points: devices.values().flatMap(responses),
    },
    ...ofEach(LINE_FIGURES, { subjects: lines, label: "line" }),
  ];
}

function ofEach<T extends { name: string }>(
  figures: Figure<T>[],
  { subjects, label }: { subjects: T[]; label: string },
): Metric[] {
  return figures.map(([name, help, read]) =>
    metric(
      name,
      help,
      subjects.values().map((subject) => ({ value: read(subject), labels: { [label]: subject.name } })),
    )
  );
}

function responses({ name: device, responseTimes: { boundsMs, counts, meanMs } }: DeviceView): MetricPoint[] {
  let total = 0;
  const buckets = counts.map((count, i): MetricPoint => {
    const le = i < boundsMs.length ? String(boundsMs[i]! / 1000) : "+Inf";
    return { suffix: "_bucket", labels: { device, le }, value: total += count };
  });
  return [
    ...buckets,
    { suffix: "_sum", labels: { device }, value: (meanMs ?? 0) * total / 1000 },
    { suffix: "_count", labels: { device }, value: total },
  ];
}
