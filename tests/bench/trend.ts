// Long trends from a cold cache, while 2,000 tags are polled.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { DAY_MS, HOUR_MS, hourOf, hourPath } from "../../data/history/layout.ts";
import { scratchFolder } from "../support/twinline.ts";
import { startPolledSite } from "./polled_site.ts";
import { recordHour } from "./recorded_hour.ts";

const DAYS = 30;
const TAGS = 2000;
const TRENDED = Array.from({ length: 8 }, (_, index) => 125 + 250 * index);

export async function run() {
  using folder = scratchFolder();
  const secondsOf = (id) => TRENDED.includes(id) ? 1 : 60;
  const hour = await recordHour(folder.path, { count: TAGS, type: "float32", secondsOf });
  const endMs = hourOf(Date.now());
  const paths = [];
  // A sample's time counts from its hour's start, so a copy serves as any hour.
  function fill(dataFolder) {
    for (let hourMs = endMs - DAYS * DAY_MS; hourMs < endMs; hourMs += HOUR_MS) {
      paths.push(hourPath(`${dataFolder}/history`, hourMs));
      mkdirSync(dirname(paths.at(-1)), { recursive: true });
      copyFileSync(hour, paths.at(-1));
    }
    execFileSync("sync", paths);
  }
  await using site = await startPolledSite({ devices: TAGS / 1000, registers: 1000, scan: "100ms", fill });
  const { api } = site.gateway;
  const skipped = async () => (await api("/api/devices")).reduce((sum, { counters }) => sum + counters.skippedScans, 0);
  const lines = [`${TAGS} tags, of which the trended ones change every second and the rest every minute`];
  for (const [days, count] of [[DAYS, 1], [DAYS, 8], [7, 8], [1, 8]]) {
    for (const path of paths) execFileSync("dd", [`if=${path}`, "iflag=nocache", "count=0", "status=none"]);
    const [skippedBefore, startMs] = [await skipped(), performance.now()];
    const tags = TRENDED.slice(0, count).map((id) => `plc.level.${id}`);
    const { series } = await api(`/api/trend?tags=${tags}&from=${new Date(endMs - days * DAY_MS).toISOString()}`);
    const tookMs = Math.round(performance.now() - startMs);
    lines.push(
      `${days} d of ${count} tags: ${tookMs} ms for ${series.flatMap(({ samples }) => samples).length} points; ` +
        `${await skipped() - skippedBefore} scans of 100 ms skipped`,
    );
  }
  return lines;
}
