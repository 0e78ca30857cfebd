import { setTimeout as pause } from "node:timers/promises";
import { seededRandom } from "../../gateway/engineering/simulation/random.ts";
import { noLab, startLab } from "../lab/lab.ts";
import { waitFor } from "../support/wait.ts";
import { backToLineA } from "../support/watch.ts";
import { spreadOf } from "./spread.ts";

const FAULTS = 20;
/** A spare cable of a device is the slowest, since only a probe can find it. */
const ELEMENTS = ["switch.b", "cable.north.a", "device.unit1", "cable.unit1.b"];

/** From a fault to its diagnosis, on a pair in the lab. The target is 500 ms and two timeouts of 100 ms. */
export async function run() {
  if (noLab) return [`not run: ${noLab}`];
  await using lab = await startLab({ pair: {} });
  const [north] = await Promise.all([lab.start("north"), lab.start("south")]);
  const view = () => north.api("/api/redundancy");
  const isWell = ({ faults, checking, lines }) =>
    !checking && faults.length === 0 && lines.every(({ seen }) => seen.north === "up" && seen.south === "up");
  const random = seededRandom(1);
  const results = [];
  for (const element of ELEMENTS) {
    const tookMs = [];
    let wrong = 0;
    for (let fault = 0; fault < FAULTS; fault++) {
      await waitFor(async () => isWell(await view()));
      if ((await view()).role !== "active") await north.api("/api/redundancy/switchover", { body: {} });
      await backToLineA(north);
      await pause(random() * 500);
      await lab.fail(element);
      const startMs = performance.now();
      const named = await waitFor(async () => (await view()).faults.map(({ element }) => element).join());
      tookMs.push(performance.now() - startMs);
      wrong += Number(named !== element);
      await lab.repair(element);
    }
    results.push(`${element}, ${FAULTS} times: ${spreadOf(tookMs)}; named wrongly at first ${wrong} times`);
  }
  return results;
}
