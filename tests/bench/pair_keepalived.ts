import { readFileSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import { seededRandom } from "../../gateway/engineering/simulation/random.ts";
import { lacks } from "../support/skip.ts";
import { waitFor } from "../support/wait.ts";
import { noKeepalived, startKeepalived, startVrrpPair } from "./keepalived.ts";
import { repeatOnPair, SETUPS, TRIALS } from "./pair_lab.ts";
import { spreadOf } from "./spread.ts";

/** keepalived alone, which only moves an address; and as the manual sets it up, following Twinline's active node. */
export async function run() {
  const missing = noKeepalived ?? lacks("curl");
  if (missing) return [`not run: ${missing}`];
  const lines = [`from kill -9 until the other machine has the address, ${TRIALS} times each`];
  const random = seededRandom(1);
  for (const advertS of [1, 0.05, 0.01]) {
    await using pair = await startVrrpPair(advertS);
    const tookMs = [];
    while (tookMs.length < TRIALS) {
      await pause(300 + (1 + random()) * advertS * 1000);
      tookMs.push(await pair.failOver());
    }
    lines.push(`keepalived, an advert every ${advertS * 1000} ms: ${spreadOf(tookMs)}`);
  }
  return [...lines, `the manual's configuration, when Twinline is killed: ${spreadOf(await followTwinline())}`];
}

async function followTwinline() {
  const manual = readFileSync(new URL("../../docs/pair.md", import.meta.url), "utf8");
  const config = /```\n([^`]*vrrp_instance[^`]*)```/.exec(manual)[1].replace("eth2", "eth-sync");
  const [, address] = /([\d.]+)\/24/.exec(config);
  const daemons = {};
  return await repeatOnPair(SETUPS.tcp, async ({ lab, nodes, active, standby }) => {
    for (const node of [active, standby]) {
      daemons[node] ??= lab.use(startKeepalived(lab.machines[node], { folder: lab.folder, config, address }));
    }
    await waitFor(() => daemons[active].gains().length > 0, { what: "the active node has the address" });
    const [before, killedUtcMs] = [daemons[standby].gains().length, Date.now()];
    await nodes[active].stop("SIGKILL");
    const gainedUtcMs = await waitFor(() => daemons[standby].gains()[before], { what: "the address follows" });
    nodes[active] = await lab.start(active);
    return gainedUtcMs - killedUtcMs;
  });
}
