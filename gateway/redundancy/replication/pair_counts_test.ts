import assert from "node:assert/strict";
import { seededRandom } from "../../engineering/simulation/random.ts";
import { PATHS } from "../pair/api.ts";
import { startPair } from "./test_pair.ts";

const tags = { n: "holding:0", flow: "holding:1", on: "coil:0" };
const SITE = {
  devices: { u: { driver: "modbus", line: "tcp://127.0.0.1:1602", scan: "200ms", tags } },
  derived: { water: { counter: "u.n" }, starts: { count: "u.on" }, gas: { rate: "u.flow", per: "s" } },
  relays: { boards: { rail: { relays: { 1: { contact: "u.on" } } } } },
};
const SEEDS = Number(Deno.env.get("TWINLINE_SEEDS") ?? 12);
/** Who runs, as north and south. With both active, they are cut off from each other. */
const CASTS = [
  ["active", "standby"],
  ["standby", "active"],
  ["active", undefined],
  [undefined, "active"],
  ["active", "active"],
  [undefined, undefined],
];

async function recast(pair, roles) {
  const { nodes, clock } = pair;
  // What was counted is stored, and a killed node loses none of it.
  await clock.advance(2500);
  for (const [index, node] of nodes.entries()) if (node.role && !roles[index]) pair.kill(node);
  pair.cut(...roles.every((role) => role === "active") ? PATHS : []);
  for (const [index, node] of nodes.entries()) if (node.role) pair.give({ [node.name]: roles[index] });
  for (const [index, node] of nodes.entries()) if (!node.role && roles[index]) await pair.start(node, roles[index]);
  await clock.advance(4000);
}

for (let seed = 1; seed <= SEEDS; seed++) {
  Deno.test(`nodes that count alone, together and apart end with what the plant did while watched (${seed})`, async () => {
    const random = seededRandom(seed);
    await using pair = await startPair(SITE, { seed, prepare: (plant) => plant.set("u.on", false) });
    const { plant, clock } = pair;
    const truth = { water: 0, starts: 0, gas: 0 };
    // Where two records overlap, the end of one may be an estimate.
    let splits = 0;
    for (let turn = 0; turn < 8; turn++) {
      const roles = CASTS[Math.floor(random() * CASTS.length)];
      await recast(pair, roles);
      if (roles.every((role) => role === "active")) splits++;
      for (let times = Math.floor(random() * 4); times > 0; times--) {
        plant.set("u.n", truth.water += Math.floor(random() * 100));
        for (const on of [true, false]) {
          plant.set("u.on", on);
          plant.set("u.flow", on ? 10 : 0);
          await clock.advance(2000);
        }
        if (!roles.includes("active")) continue;
        truth.starts++;
        truth.gas += 20;
      }
    }
    await recast(pair, CASTS[0]);
    await pair.inSync();
    await clock.advance(3000);
    for (const node of pair.nodes) {
      const { rows } = await node.gateway.reports.make({
        by: "day",
        tags: Object.keys(truth).map((name) => `derived.${name}`),
      });
      const [water, starts, gas] = Object.keys(truth).map((name, index) => {
        const { value, quality } = node.read(`derived.${name}`);
        const sum = rows.reduce((sum, { cells }) => sum + (cells[index].total ?? 0), 0);
        assert.ok(
          quality === "good" && Math.abs(sum - value) <= splits * [0, 1, 4][index] + 1e-3,
          `${name} is ${value}, ${quality}, and its days are ${sum}`,
        );
        return value;
      });
      assert.deepEqual([water, starts], [truth.water, truth.starts]);
      assert.ok(Math.abs(gas - truth.gas) <= 2 * truth.starts + 1e-6, `${gas} of ${truth.gas}`);
      const { operations } = node.gateway.relays.relay("rail.relay1");
      assert.ok(Math.abs(operations - truth.starts) <= splits, `${operations} of ${truth.starts} operations`);
    }
  });
}
