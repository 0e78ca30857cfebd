import { rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { freePort } from "../support/site_of.ts";
import { scratchFolder, served, startTwinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { measure, playDevices } from "./polled_site.ts";

const NODES = { north: { sync: "127.0.23.1" }, south: { sync: "127.0.23.2" } };
const SLOW = { timeoutMs: 300_000 };
/** Two whole minutes, since each is compacted at its end. */
const SECONDS = 120;

export async function run() {
  using folder = scratchFolder();
  await using stack = new AsyncDisposableStack();
  folder.write("pair.key", "a key that only this bench's two nodes share");
  const path = folder.write("site.yaml", {
    history: { min_free: "10MB" },
    devices: await playDevices({ devices: 50, registers: 1000, scan: "1s" }, stack),
    pair: { key_file: "pair.key", port: await freePort(), takeover: "1s", nodes: NODES },
  });
  const start = (node) =>
    served(
      stack.use(
        startTwinline(["run", path, "--data-dir", `${path}.${node}`, "--listen", "127.0.0.1:0", "--node", node]),
      ),
    );
  const replication = async (node) => (await node.api("/api/redundancy")).replication;
  const north = await start("north");
  await waitFor(async () => (await north.tag("d49.r.999")).quality === "good", SLOW);
  const [from, startMs] = [new Date().toISOString(), performance.now()];
  let south = await start("south");
  await waitFor(async () => (await replication(south)).live, SLOW);
  await sleep(15_000);
  // Comparing what each recorded before they met is no part of the steady state.
  for (const node of [north, south]) await waitFor(async () => (await replication(node)).hoursToFetch === 0, SLOW);
  const [active, standby] = await Promise.all([north, south].map((node) => measure(node, { seconds: SECONDS })));

  await south.stop();
  rmSync(`${path}.south`, { recursive: true });
  const [to, heldS] = [new Date().toISOString(), (performance.now() - startMs) / 1000];
  south = await start("south");
  const skipped = async () =>
    (await north.api("/api/devices")).reduce((sum, { counters }) => sum + counters.skippedScans, 0);
  const [skippedBefore, fetchMs] = [await skipped(), performance.now()];
  const lastTag = async (node) =>
    JSON.stringify((await node.api(`/api/history?tag=d49.r.999&from=${from}&to=${to}`)).samples);
  await waitFor(async () => {
    await sleep(1000);
    return (await replication(south)).hoursToFetch === 0 && await lastTag(south) === await lastTag(north);
  }, SLOW);
  const line = (name, { cpu, residentMB, samplesPerSecond, dropped }) =>
    `${name}: ${(cpu * 100).toFixed(1)}% of a core, ${residentMB} MB, ` +
    `${Math.round(samplesPerSecond)} samples a second on disk, ${dropped} dropped`;
  return [
    `a pair on 50 Modbus TCP devices of 1,000 registers that all change every second, for ${SECONDS} s`,
    `${line("active", active)}, ${active.skippedScans} scans skipped`,
    line("standby", standby),
    `an empty standby fetched ${Math.round(heldS)} s of that history in ${
      Math.round((performance.now() - fetchMs) / 1000)
    } s, with ${await skipped() - skippedBefore} scans skipped`,
  ];
}
