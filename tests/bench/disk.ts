// What a sample costs the disk: in writes while the gateway runs, and in room once its hour is closed.
import { statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { scratchFolder } from "../support/twinline.ts";
import { measure, startPolledSite } from "./polled_site.ts";
import { writtenBytes } from "./process_use.ts";
import { recordHour } from "./recorded_hour.ts";

/** Whole minutes, since each holds one compaction. */
const SECONDS = 120;
const KEPT_TAGS = 1000;

export async function run() {
  const cases = [{ type: "uint16", registers: 1000, kept: 16 }, { type: "float32", registers: 500, kept: 22 }];
  const written = await Promise.all(cases.map(writtenPerSample));
  const lines = [`written: 50 devices at a 1 s scan for ${SECONDS} s; kept: a closed hour of ${KEPT_TAGS} such tags`];
  for (const [index, { type, kept }] of cases.entries()) {
    using folder = scratchFolder();
    const { size } = statSync(await recordHour(folder.path, { count: KEPT_TAGS, type, secondsOf: () => 1 }));
    const bytes = size / KEPT_TAGS / 3600;
    lines.push(`${type}: ${written[index]} bytes written (target 70), ${bytes.toFixed(1)} kept (target ${kept})`);
  }
  return lines;
}

async function writtenPerSample({ type, registers }) {
  await using site = await startPolledSite({ devices: 50, registers, tag: { type } });
  await sleep(70_000);
  const before = writtenBytes(site.gateway.pid);
  const { samples } = await measure(site.gateway, { seconds: SECONDS });
  return ((writtenBytes(site.gateway.pid) - before) / samples).toFixed(1);
}
