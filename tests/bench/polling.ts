// The CPU that polling takes, beside the release, a C loop and Node-RED. They take turns at the same devices.
import { setTimeout as sleep } from "node:timers/promises";
import { buildOnce, missing as noRelease, RELEASE } from "../release/release.ts";
import { scratchFolder } from "../support/twinline.ts";
import { measure, startPlayer, startPolledSite } from "./polled_site.ts";
import { cLoop, nodeRed } from "./polling_peers.ts";
import { cpuMs, memoryMB } from "./process_use.ts";

const WARM_UP_MS = 20_000;
const SECONDS = Number(Deno.env.get("BENCH_SECONDS") ?? 30);

const LOADS = [
  { devices: 50, scanMs: 100, peers: [cLoop, nodeRed] },
  { devices: 50, scanMs: 1000, peers: [cLoop, nodeRed] },
  { devices: 50, scanMs: 1000, history: true },
  { devices: 500, scanMs: 1000 },
];

export async function run() {
  using folder = scratchFolder();
  const missing = new Map([cLoop, nodeRed].map((peer) => [peer, peer.prepare(folder.path)]));
  if (!noRelease) await buildOnce();
  const lines = ["Modbus TCP devices of 1,000 registers that all change at every scan; values counted at the devices"];
  for (const { devices, scanMs, history = false, peers = [] } of LOADS) {
    await using player = await startPlayer({ devices });
    lines.push(`${devices} devices, ${scanMs} ms scan, history ${history ? "on" : "off"}`);
    lines.push(`  Twinline: ${await twinlineUse(player, { scanMs, history })}`);
    lines.push(`  the release: ${noRelease ?? await twinlineUse(player, { scanMs, history, build: RELEASE })}`);
    for (const peer of peers) {
      const start = () => peer.start(folder.path, { ports: player.ports, scanMs });
      lines.push(`  ${peer.name}: ${missing.get(peer) ?? await peerUse(player, start)}`);
    }
  }
  return lines;
}

/** With history, whole minutes are measured, since each holds one compaction. */
async function twinlineUse(player, { scanMs, history, build }) {
  await using site = await startPolledSite({ player, registers: 1000, scan: `${scanMs}ms`, history, build });
  const seconds = history ? 60 * Math.ceil(SECONDS / 30) : SECONDS;
  const { use, result } = await useOf(site.gateway, { player, during: () => measure(site.gateway, { seconds }) });
  return `${use}, ${result.skippedScans} scans skipped${history ? `, ${result.dropped} samples dropped` : ""}`;
}

async function peerUse(player, start) {
  await using running = start();
  return (await useOf(running, { player, during: () => sleep(SECONDS * 1000) })).use;
}

async function useOf({ pid }, { player, during }) {
  await sleep(WARM_UP_MS);
  const read = async () => ({ values: await player.served(), cpuMs: cpuMs(pid), atMs: performance.now() });
  const before = await read();
  const result = await during();
  const after = await read();
  const rateOf = (key) => (after[key] - before[key]) / (after.atMs - before.atMs);
  const values = Math.round(rateOf("values")) * 1000;
  return { result, use: `${(rateOf("cpuMs") * 100).toFixed(1)}% of a core, ${values} values/s, ${memoryMB(pid)} MB` };
}
