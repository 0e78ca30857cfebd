import assert from "node:assert/strict";
import { plcSite, startAlarmPlant } from "../test_plant.ts";

const TAGS = {
  leak: { address: "discrete:0", count: 2, alarm: { state: true, priority: "high" } },
  door: { address: "discrete:5", alarm: { state: true, priority: "low" } },
  horn: { address: "coil:0", writable: true },
};
const site = (horn) => plcSite(TAGS, { actions: { horn: { tag: "plc.horn", sources: "plc.*", ...horn } } });
/** What the horn is, and how many writes the device has had. */
const horn = ({ plant }) => [plant.get("plc.horn"), plant.device("plc").writeCount];

async function acknowledge(bench, tag) {
  await bench.ask(`${tag}:state`);
  await bench.clock.advance(300);
}

Deno.test("the horn is on from the first alarm of its priority to the last acknowledgement, in two writes", async () => {
  await using bench = await startAlarmPlant(site({ priority: "high" }));
  await bench.set("plc.door", true);
  assert.deepEqual(horn(bench), [false, 0]);
  await bench.set("plc.leak.0", true);
  await bench.set("plc.leak.1", true);
  await bench.set("plc.leak.1", false);
  await acknowledge(bench, "plc.leak.0");
  assert.deepEqual(horn(bench), [true, 1]);
  await acknowledge(bench, "plc.leak.1");
  await bench.clock.advance(60_000);
  assert.deepEqual(horn(bench), [false, 2]);
  assert.deepEqual((await bench.entries("write")).filter(({ outcome }) => outcome).map(({ value }) => value), [
    true,
    false,
  ]);
});

Deno.test("a lamp stays on until the alarm has returned or is shelved", async () => {
  await using bench = await startAlarmPlant(site({ until: "returned" }));
  await bench.set("plc.door", true);
  await acknowledge(bench, "plc.door");
  assert.deepEqual(horn(bench), [true, 1]);
  await bench.ask("plc.door:state", { type: "shelve", forMs: 5000 });
  await bench.clock.advance(4000);
  assert.deepEqual(horn(bench), [false, 2]);
  await bench.clock.advance(3000);
  await bench.set("plc.door", false);
  assert.deepEqual(horn(bench), [false, 4]);
});

Deno.test("a horn that is silenced at the PLC stays so until a new alarm or the repeat time", async () => {
  await using bench = await startAlarmPlant(site({ repeat: "1m" }));
  await bench.set("plc.leak.0", true);
  await bench.set("plc.horn", false, 50_000);
  assert.deepEqual(horn(bench), [false, 1]);
  await bench.clock.advance(12_000);
  assert.deepEqual(horn(bench), [true, 2]);
  await bench.set("plc.horn", false);
  await bench.set("plc.leak.1", true);
  assert.deepEqual(horn(bench), [true, 3]);
});

Deno.test("a write whose outcome is unknown is not sent again if it took", async () => {
  await using bench = await startAlarmPlant(site());
  const { memory } = bench.plant.device("plc");
  const { onWrite } = memory;
  memory.onWrite = (...write) => (onWrite(...write), bench.plant.line("plc").hangUp());
  await bench.set("plc.leak.0", true, 60_000);
  assert.equal((await bench.entries("write")).at(-1).outcome, "unknown");
  assert.deepEqual(horn(bench), [true, 1]);
});

Deno.test("what could not be written is made good when the device returns, and after a restart", async () => {
  await using bench = await startAlarmPlant(site());
  const line = bench.plant.line("plc");
  await bench.set("plc.leak.0", true);
  await line.unplug();
  await bench.set("plc.horn", false, 20_000);
  await line.plug();
  await bench.clock.advance(10_000);
  assert.deepEqual(horn(bench), [true, 2]);
  await bench.restart();
  await bench.clock.advance(10_000);
  assert.deepEqual(horn(bench), [true, 2]);
  await line.unplug();
  await acknowledge(bench, "plc.leak.0");
  await bench.clock.advance(600_000);
  assert.equal((await bench.entries("write")).filter(({ outcome }) => outcome).length, 3);
  await bench.restart(() => line.plug());
  await bench.clock.advance(2000);
  assert.deepEqual(horn(bench), [false, 3]);
});

Deno.test("a horn that the gateway did not sound is left alone, and its own goes off with its action", async () => {
  await using bench = await startAlarmPlant(site(), { prepare: (plant) => plant.set("plc.horn", true) });
  assert.deepEqual(horn(bench), [true, 0]);
  await bench.set("plc.horn", false);
  await bench.set("plc.leak.0", true);
  await bench.change(plcSite(TAGS));
  await bench.clock.advance(300);
  assert.deepEqual(horn(bench), [false, 2]);
});

Deno.test("a horn that the device refuses is an alarm", async () => {
  await using bench = await startAlarmPlant(site(), { prepare: (plant) => plant.setHoles(["plc.horn"]) });
  await bench.set("plc.leak.0", true, 60_000);
  assert.equal(bench.states()["system.action.horn:failing"], "unacknowledged");
});
