import assert from "node:assert/strict";
import { startPlant } from "../../../tests/support/plant.ts";

const siteWith = (device) => ({ devices: { m: { driver: "modbus", line: "tcp://192.0.2.1:502", ...device } } });

Deno.test("a scaled tag moves within its documented range", async () => {
  const cases = [
    [{ type: "int16", scale: 0.001 }, 0, 33],
    [{ type: "int16", scale: -0.01 }, 0, 100],
    [{ scale: 0.1, offset: -40 }, 0, 100],
    [{ scale: 0.1, offset: 20 }, 20, 100],
    [{ scale: 0.1, valid: [200, 300] }, 20, 30],
    [{ type: "int16", scale: 0.1, max: -5 }, -105, -5],
    [{ raw: [4000, 20000], range: [0, 5] }, 0, 5],
    [{ type: "float32", min: 70001, max: 70002 }, 70001, 70002],
  ];
  const tags = Object.fromEntries(cases.map(([keys], at) => [`t${at}`, { address: `holding:${2 * at}`, ...keys }]));
  await using rig = await startPlant(siteWith({ tags }), { prepare: (plant) => plant.move() });
  const seen = cases.map(() => new Set());
  for (let step = 0; step < 120; step++) {
    await rig.clock.advance(5000);
    seen.forEach((values, at) => values.add(rig.read(`m.t${at}`).value));
  }
  for (const [at, [keys, least, most]] of cases.entries()) {
    const values = [...seen[at]];
    assert.ok(values.length > 10 && values.every((value) => value >= least && value <= most), JSON.stringify(keys));
  }
});

for (const [address, scan] of [["coil:0", "1s"], ["coil:0", "500ms"], ["holding:0/3", "2s"], ["holding:1", "25s"]]) {
  Deno.test(`a watchdog at ${address} is seen to move by a scan of ${scan}`, async () => {
    const site = siteWith({ scan, watchdog: "beat", tags: { beat: address, word: "holding:0" } });
    await using rig = await startPlant(site, { prepare: (plant) => plant.move() });
    await rig.clock.advance(200_000);
    assert.deepEqual(rig.gateway.alarms.list(), []);
    rig.plant.device("m").running = false;
    await rig.until(() => rig.gateway.alarms.get("device.m:watchdog").active, 200_000);
  });
}
