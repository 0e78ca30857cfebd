/** What the pair's cases share. `BENCH_TRIALS` sets how often each thing is tried. */
import { setTimeout as pause } from "node:timers/promises";
import { seededRandom } from "../../gateway/engineering/simulation/random.ts";
import { startLab, UNIT_TAGS } from "../lab/lab.ts";
import { settled } from "../lab/running_pair.ts";
import { samplesSince } from "../support/watch.ts";

export const TRIALS = Number(Deno.env.get("BENCH_TRIALS") ?? 20);
export const SCAN_MS = 100;
export const TUNED = { heartbeat: "5ms", takeover: "40ms" };

/** The lab's options, by what is reported. Each has two units at a 100 ms scan and timeout. */
export const SETUPS = {
  tcp: { pair: {} },
  "serial bus": { pair: {}, kind: "rs485" },
  witness: {
    pair: { witness: "unit1.spare" },
    device: () => ({ tags: { ...structuredClone(UNIT_TAGS), spare: { address: "holding:900", history: false } } }),
  },
};

/** Runs `trial` again and again on a pair at rest, at a random phase of its scan, and gives the results. */
export async function repeatOnPair(options, trial) {
  await using lab = await startLab(options);
  const [north, south] = await Promise.all([lab.start("north"), lab.start("south")]);
  const nodes = { north, south };
  const random = seededRandom(1);
  const results = [];
  while (results.length < TRIALS) {
    await settled(nodes);
    await pause(500 + random() * 500);
    const [active, standby] = (await settled(nodes)).role === "active" ? ["north", "south"] : ["south", "north"];
    results.push(await trial({ lab, nodes, active, standby }));
  }
  return results;
}

/** The good samples of each unit's `clock` in a node's history, from a little before `utcMs`. */
export function clockSamples(node, utcMs) {
  return Promise.all(["unit1", "unit2"].map(async (unit) => {
    const samples = await samplesSince(node, { tag: `${unit}.clock`, fromMs: utcMs - 3 * SCAN_MS });
    return samples.filter(({ quality }) => quality === "good").map(({ time, value }) => ({
      utcMs: Date.parse(time),
      readMs: value,
    }));
  }));
}

/** The longest time between two samples of one unit. */
export function longestGapMs(units) {
  return Math.max(...units.flatMap((samples) => samples.slice(1).map(({ utcMs }, at) => utcMs - samples[at].utcMs)));
}
