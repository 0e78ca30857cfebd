// What a viewer's heaviest requests do to scans and to writes, with 50,000 tags and a journal of a million entries.
import { mkdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { JournalFile } from "../../data/journal/journal_file.ts";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { startProcess } from "../support/twinline.ts";
import { startPlayer, startPolledSite } from "./polled_site.ts";

const ENTRIES = 1_000_000;
const DEVICES = 50;
const SCAN_MS = 100;
const SECONDS = Number(Deno.env.get("BENCH_SECONDS") ?? 8);
const LONG_AGO = "from=2020-01-01T00:00:00Z";
const tagsOf = (count) => Array.from({ length: count }, (_, index) => `d${index % DEVICES}.r.${index}`).join();
/** Each is a path, and how many clients ask for it again and again. */
const REQUESTS = {
  "no request": ["", 0],
  "a journal search that finds nothing": ["/api/journal?q=nowhere", 1],
  "twenty such searches": ["/api/journal?q=nowhere", 20],
  "the journal of one user": ["/api/journal?user=nobody", 1],
  "the whole journal as CSV": ["/api/journal?format=csv", 1],
  "an alarm search that finds nothing": [`/api/alarms/history?q=nowhere&${LONG_AGO}`, 1],
  "all alarm events as CSV": [`/api/alarms/history?format=csv&${LONG_AGO}`, 1],
  "the most frequent alarms": [`/api/alarms/frequent?${LONG_AGO}`, 1],
  "every alarm that is normal": ["/api/alarms?state=normal", 1],
  "every tag": ["/api/tags", 1],
  "a search of the tags": ["/api/tags?q=r+9+9+9", 1],
  "a trend of eight tags": [`/api/trend?tags=${tagsOf(8)}&points=4000`, 1],
  "a report of 50 tags": [`/api/report?by=day&tags=${tagsOf(50)}`, 1],
  "the metrics": ["/metrics", 1],
  "the OpenAPI description": ["/api/openapi.json", 1],
  "a stream of every tag": ["/api/stream?alarms=", 1],
  "200 streams of every tag": ["/api/stream?alarms=", 200],
};

/** With the most devices that a site may have. */
const OF_DEVICES = {
  "no request": ["", 0],
  "the metrics": ["/metrics", 1],
  "every device": ["/api/devices", 1],
  "every line": ["/api/lines", 1],
  "200 streams of every tag": ["/api/stream?alarms=", 200],
};

export async function run() {
  return [
    `${SECONDS} s of each request: the latest 100 ms scan, and the slowest journal entry of a write (target 50 ms more for each)`,
    "50 devices of 1,000 tags with a limit each, polled every second with history",
    ...await measure(REQUESTS, { devices: DEVICES, registers: 1000, fill: fillJournal }),
    "5,000 devices of 10 such tags, polled every 10 s",
    ...await measure(OF_DEVICES, { devices: 4998, registers: 10, scan: "10s" }),
  ];
}

async function measure(requests, options) {
  // All devices of one player share its thread, and a write is read back at once. So these two stand apart.
  await using quick = await startPlayer({ devices: 1 });
  const device = (port, scan) => (
    { driver: "modbus", line: `tcp://127.0.0.1:${port}`, scan, tags: { r: { address: "holding:0", writable: true } } }
  );
  const written = device(await freePort(), "10s");
  await using plant = await playSite({ devices: { written } });
  const more = { quick: device(quick.ports[0], `${SCAN_MS}ms`), written };
  await using site = await startPolledSite({ ...options, tag: { alarm: { high: 65_535 } }, more });
  const { gateway } = site;
  const { token } = await gateway.api("/api/tokens", { body: { name: "viewer", role: "viewer" } });
  await sleep(10_000);
  const lines = [];
  for (const [name, [path, clients]] of Object.entries(requests)) {
    await using viewer = startViewer({ url: gateway.url + path, clients, token });
    await viewer.prints(/ready/);
    await quick.longestMs();
    viewer.signal("SIGUSR2");
    const entryMs = await slowestEntry(gateway, plant.device("written"));
    const lateMs = await quick.longestMs() - SCAN_MS;
    const [refusal] = /status \d+/.exec(viewer.stdout) ?? [];
    lines.push(`  ${name}: scan ${lateMs} ms late; entry ${entryMs} ms${refusal ? `; ${refusal}` : ""}`);
  }
  return lines;
}

function startViewer({ url, clients, token }) {
  const script = new URL("viewer.ts", import.meta.url).pathname;
  return startProcess(["nice", "-n", "19", Deno.execPath(), "run", "-A", script, url, String(clients), token]);
}

/** A write's first entry is on disk before it reaches the device, and its second before it is answered. */
async function slowestEntry(gateway, device) {
  let [slowestMs, arrivedMs] = [0, 0];
  device.memory.onWrite = () => arrivedMs = performance.now();
  for (const endMs = performance.now() + SECONDS * 1000; performance.now() < endMs; await sleep(37)) {
    const startMs = performance.now();
    const answer = await gateway.api("/api/tags/written.r", { method: "PUT", body: { value: 1 } });
    if (answer.outcome !== "done") return JSON.stringify(answer);
    slowestMs = Math.max(slowestMs, arrivedMs - startMs, performance.now() - arrivedMs);
  }
  return Math.round(slowestMs);
}

/** Half are writes and half alarm events, over the last 300 days. */
function fillJournal(dataFolder) {
  mkdirSync(dataFolder);
  const journal = new JournalFile(`${dataFolder}/site.sqlite`);
  const startMs = Date.now() - 300 * 86_400_000;
  function factOf(index) {
    const [source, timeMs] = [`d${index % DEVICES}.r.${index % 997}`, startMs + index * 25_000];
    if (index % 2) {
      return { kind: "write", key: source, user: "kim", timeMs, data: { value: index, previous: 0, outcome: "done" } };
    }
    const alarm = {
      source,
      kind: "high",
      priority: "medium",
      message: "above its limit",
      raisedMs: timeMs,
      active: true,
    };
    return { kind: "alarm", key: `${source}:high`, timeMs, data: { event: "raised", raises: 1, alarm } };
  }
  for (let start = 0; start < ENTRIES; start += 20_000) {
    journal.append(Array.from({ length: 20_000 }, (_, index) => factOf(start + index)));
  }
  journal.close();
}
