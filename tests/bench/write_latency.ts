import { setTimeout as sleep } from "node:timers/promises";
import { seededRandom } from "../../gateway/engineering/simulation/random.ts";
import { startPolledSite } from "./polled_site.ts";
import { percentilesOf } from "./spread.ts";

const DEVICES = 50;
/** More than a minute of them, so that some meet the compaction of the history. */
const WRITES = 2000;

export async function run() {
  await using site = await startPolledSite({ devices: DEVICES, registers: 1000, tag: { writable: true } });
  await sleep(10_000);
  const random = seededRandom("writes");
  const tookMs = [];
  for (let value = 0; value < WRITES; value++) {
    await sleep(random() * 60);
    const startMs = performance.now();
    const answer = await site.gateway.api(`/api/tags/d${value % DEVICES}.r.7`, { method: "PUT", body: { value } });
    tookMs.push(performance.now() - startMs);
    if (answer.outcome !== "done") throw new Error(`a write ended with ${JSON.stringify(answer)}`);
  }
  return [
    "from an HTTP request to its answer, at random moments, while 50,000 tags are polled each second with history",
    `${WRITES} writes: ${percentilesOf(tookMs)} (target 10 ms at the 99th)`,
  ];
}
