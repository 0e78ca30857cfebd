// Imports 50,000 tags, adds a device and starts again, while another device is scanned every 100 ms.
import { setTimeout as sleep } from "node:timers/promises";
import { csvOf } from "../../gateway/engineering/editing/flat_tag.ts";
import { writeWorkbook } from "../../gateway/formats/sheets/write_xlsx.ts";
import { AS_ADMIN, runGateway } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { startPolledSite } from "./polled_site.ts";

const TAGS = 50_000;

export async function run() {
  return [...await importInto(1, "csv"), ...await importInto(10, "xlsx")];
}

function sheetOf(devices, format) {
  const rows = Array.from({ length: TAGS }, (_, index) => [
    `d${1 + index % devices}`,
    `유량_${index}`,
    `holding:${100 + Math.floor(index / devices)}`,
    0.1,
    "m³/h",
    `${index}번 유량계`,
    index % 10 === 0 ? 7000 : "",
  ]);
  rows.unshift(["장치", "태그명", "주소", "배율", "단위", "설명", "상한"]);
  return format === "xlsx" ? writeWorkbook(rows) : csvOf(rows);
}

async function importInto(devices, format) {
  const body = sheetOf(devices, format);
  await using site = await startPolledSite({ devices: devices + 1, registers: 10 });
  const { gateway } = site;
  const edit = async (path, value) => {
    const { version: base } = await gateway.api("/api/editor");
    return () => gateway.api("/api/editor/apply", { body: { base, edits: [{ path, value }] } });
  };
  await (await edit(["devices", "d0", "scan"], "100ms"))();
  const views = () => gateway.api("/api/devices");
  async function timed(work) {
    const skipped = async () => (await views())[0].counters.skippedScans;
    const [before, startMs] = [await skipped(), performance.now()];
    const answer = await work();
    if (!answer.ok) throw new Error(answer.error);
    const seconds = (performance.now() - startMs) / 1000;
    await waitFor(async () => (await views()).every(({ tags }) => tags.good === tags.total), { timeoutMs: 60_000 });
    await sleep(1000);
    return `${seconds.toFixed(1)} s; a device scanned every 100 ms missed ${await skipped() - before} scans`;
  }
  const imported = await timed(async () =>
    (await fetch(`${gateway.url}/api/editor/import`, { method: "POST", headers: AS_ADMIN, body })).json()
  );
  const line = (await views())[1].lines.a.url;
  const added = await timed(await edit(["devices", "extra"], { driver: "modbus", line, tags: { a: "holding:0" } }));
  await gateway.stop();
  const path = site.dataFolder.replace(/\.data$/, "");
  const startSeconds = async () => {
    const startMs = performance.now();
    await using again = await runGateway(path);
    await waitFor(async () => (await again.tag("d1.유량_0")).quality === "good");
    return ((performance.now() - startMs) / 1000).toFixed(1);
  };
  const cached = await startSeconds();
  await Deno.remove(`${site.dataFolder}/site.cache`);
  return [
    `50,000 tags from ${format} into ${devices} device${devices > 1 ? "s" : ""}: ${imported}`,
    `  then adding a device: ${added}`,
    `  from a start with that site to a first value: ${cached} s unchanged, ${await startSeconds()} s with no cache`,
  ];
}
