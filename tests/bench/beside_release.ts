// Today's CPU against the release's, with history on. Both run at once, so a busy host slows them alike.
import { setTimeout as sleep } from "node:timers/promises";
import { buildOnce, missing, RELEASE } from "../release/release.ts";
import { measure, startPolledSite } from "./polled_site.ts";

const WARM_UP_MS = 20_000;
const ROUNDS = 4;

export async function run() {
  if (missing) return [missing];
  await buildOnce();
  const lines = ["50 devices of 1,000 registers each, 1 s scan, history on; % of a core over one minute"];
  for (let round = 0; round < ROUNDS; round++) {
    const builds = Object.entries({ Twinline: undefined, "the release": RELEASE });
    // Each starts first in every other round.
    if (round % 2) builds.reverse();
    await using stack = new AsyncDisposableStack();
    const gateways = [];
    for (const [, build] of builds) {
      gateways.push(stack.use(await startPolledSite({ devices: 50, registers: 1000, build })).gateway);
    }
    await sleep(WARM_UP_MS);
    const uses = await Promise.all(gateways.map((gateway) => measure(gateway, { seconds: 60 })));
    lines.push(builds.map(([name], index) => `${name} ${(uses[index].cpu * 100).toFixed(1)}%`).join(", "));
  }
  return lines;
}
