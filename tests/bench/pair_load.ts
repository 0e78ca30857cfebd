import { randomBytes } from "node:crypto";
import { availableParallelism } from "node:os";
import { setTimeout as pause } from "node:timers/promises";
import { freePort } from "../support/site_of.ts";
import { scratchFolder, served, startProcess, startTwinline } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";
import { noKeepalived, startVrrpPair } from "./keepalived.ts";
import { TUNED } from "./pair_lab.ts";
import { measure, playDevices } from "./polled_site.ts";

/** `BENCH_SECONDS` sets the length of each of the two runs. */
const SECONDS = Number(Deno.env.get("BENCH_SECONDS") ?? 600);
const BUSY_LOOPS = availableParallelism();

/** False takeovers under 50,000 changes a second, with a busy loop for each core. keepalived runs beside each pair. */
export async function run() {
  const lines = [`50 devices of 1,000 registers that change every second, ${BUSY_LOOPS} busy loops, ${SECONDS} s each`];
  const runs = [["25 ms and 200 ms (target 0)", {}, 0.05], ["5 ms and 40 ms", TUNED, 0.01]];
  for (const [name, timings, advertS] of runs) {
    await using cleanUp = new AsyncDisposableStack();
    const nodes = await startPair(timings, cleanUp);
    const vrrp = noKeepalived ? undefined : cleanUp.use(await startVrrpPair(advertS));
    const takeovers = () => nodes.flatMap(({ stderr }) => stderr.match(/^\S+ \w+ is active/gm) ?? []).length;
    const [before, vrrpBefore] = [takeovers(), vrrp?.backupGains()];
    for (let loop = 0; loop < BUSY_LOOPS; loop++) {
      cleanUp.use(startProcess(["timeout", String(SECONDS + 60), "sh", "-c", "while :; do :; done"]));
    }
    const stored = await Promise.all(nodes.map((node) => measure(node, { seconds: SECONDS })));
    lines.push(
      `${name}: ${takeovers() - before} false takeovers; ` +
        `the nodes stored ${
          stored.map(({ samplesPerSecond }) => Math.round(samplesPerSecond)).join(" and ")
        } samples a second`,
      vrrp
        ? `  keepalived meanwhile, an advert every ${advertS * 1000} ms: ${
          vrrp.backupGains() - vrrpBefore
        } false failovers`
        : `  keepalived not run: ${noKeepalived}`,
    );
  }
  return lines;
}

async function startPair(timings, cleanUp) {
  const folder = cleanUp.use(scratchFolder());
  folder.write("pair.key", randomBytes(32));
  const cards = (host) => ({ a: `127.0.1.${host}`, b: `127.0.2.${host}`, sync: `127.0.3.${host}` });
  const path = folder.write("site.yaml", {
    history: { min_free: "10MB" },
    devices: await playDevices({ devices: 50, registers: 1000, scan: "1s" }, cleanUp),
    pair: { key_file: "pair.key", port: await freePort(), nodes: { north: cards(1), south: cards(2) }, ...timings },
  });
  const nodes = await Promise.all(["north", "south"].map((node) => {
    const flags = ["--node", node, "--data-dir", `${folder.path}/${node}`, "--listen", "127.0.0.1:0"];
    return served(cleanUp.use(startTwinline(["run", path, ...flags])));
  }));
  for (const node of nodes) {
    const allGood = async () => (await node.api("/api/devices")).every(({ tags }) => tags.good === tags.total);
    await waitFor(allGood, { timeoutMs: 120_000 });
  }
  await pause(3000);
  return nodes;
}
