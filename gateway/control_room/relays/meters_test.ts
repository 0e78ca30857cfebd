import assert from "node:assert/strict";
import { boardsOf, modbusRail, startCabinets } from "../../../tests/support/relays.ts";

const SITE = { devices: boardsOf(1, { options: { counter_scan: "1s" }, scan: "100ms", timeout: "200ms" }) };
const setCounts = (plant, counts) => counts.forEach((count, index) => plant.set(`b1.relay${index + 1}.count`, count));
const countsOf = (rig) => [1, 2, 3].map((number) => rig.count(`b1.relay${number}`));
const start = () => startCabinets(SITE, { prepare: (plant) => setCounts(plant, [50_000, 700, 3]) });

async function swapBoard(rig, counts) {
  rig.plant.device("b1").powered = false;
  await rig.clock.advance(5000);
  setCounts(rig.plant, counts);
  rig.plant.device("b1").powered = true;
  await rig.clock.advance(5000);
}

Deno.test("a board's count loses nothing to a restart or a kill of the gateway", async () => {
  await using rig = await start();
  for (const [index, end] of [rig.stop, rig.kill].entries()) {
    rig.plant.relay("b1.relay1").operate(10);
    await rig.clock.advance(1100);
    await end();
    rig.plant.relay("b1.relay1").operate(90);
    await rig.start();
    assert.deepEqual(countsOf(rig), [50_100 + index * 100, 700, 3]);
  }
});

Deno.test("counts go on through a board's restart, seen or not, and through its replacement by a used one", async () => {
  await using rig = await start();
  setCounts(rig.plant, [4, 2, 5]);
  await rig.clock.advance(3000);
  assert.deepEqual(countsOf(rig), [50_004, 702, 8]);
  await rig.stop();
  setCounts(rig.plant, [1, 0, 0]);
  await rig.start();
  assert.deepEqual(countsOf(rig), [50_005, 702, 8]);
  await swapBoard(rig, [900_000, 12, 40_000]);
  rig.plant.relay("b1.relay3").operate(2);
  await rig.clock.advance(2000);
  assert.deepEqual(countsOf(rig), [50_005, 702, 10]);
  await swapBoard(rig, [0, 1, 0]);
  assert.deepEqual(countsOf(rig), [50_005, 703, 10]);
});

Deno.test("one damaged reading that passes the checksum changes no count", async () => {
  await using rig = await start();
  for (const wrong of [50_000 + 2 ** 24, 80]) {
    rig.plant.set("b1.relay1.count", wrong);
    await rig.clock.until(() => rig.gateway.tags.value(rig.gateway.tags.find("b1.relay1.count")) === wrong);
    rig.plant.set("b1.relay1.count", 50_000);
    await rig.clock.advance(3000);
    assert.deepEqual(countsOf(rig), [50_000, 700, 3]);
  }
});

Deno.test("a reset from the device's page is no replacement, and leaves the relay's count", async () => {
  await using rig = await start();
  await rig.clock.settle(rig.gateway.command({ device: "b1", name: "reset", args: { relay: 1 }, user: "kim" }));
  await rig.clock.advance(3000);
  assert.deepEqual([rig.plant.get("b1.relay1.count"), ...countsOf(rig)], [0, 50_000, 700, 3]);
});

Deno.test("the gateway counts closings where there is no counter, and keeps them through a full disk and a kill", async () => {
  await using rig = await startCabinets(modbusRail());
  rig.diskFull = true;
  for (let turn = 1; turn <= 13; turn++) {
    rig.plant.relay("rail.relay2").drive(turn % 2 === 1);
    await rig.clock.advance(200);
  }
  rig.diskFull = false;
  await rig.clock.advance(1100);
  await rig.kill();
  await rig.start();
  assert.deepEqual([rig.count("rail.relay2"), rig.count("rail.relay1")], [7, 0]);
  await rig.replace("rail.relay2");
  assert.equal(rig.count("rail.relay2"), 0);
});

Deno.test("a bound counter is followed over its top, and counts from a replacement without being written", async () => {
  await using rig = await startCabinets({
    devices: {
      io: { driver: "modbus", line: "tcp://127.0.0.1:1502", tags: { n: { address: "input:0", type: "uint16" } } },
    },
    relays: { boards: { rail: { relays: { 1: { count: "io.n" } } } } },
  }, { prepare: (plant) => plant.set("io.n", 65_530) });
  const work = async (times) => {
    rig.plant.relay("rail.relay1").operate(times);
    await rig.clock.advance(2000);
    return rig.count("rail.relay1");
  };
  assert.equal(await work(10), 65_540);
  await rig.replace("rail.relay1");
  assert.deepEqual([await work(3), rig.plant.get("io.n")], [3, 7]);
});
