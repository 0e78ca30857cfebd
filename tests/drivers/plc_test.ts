/** A PLC that answers and does not run. */
import assert from "node:assert/strict";
import { isWritable, startDevice, testCases } from "./cases.ts";

testCases("a stopped or faulted PLC says so in its status tags", async (each) => {
  await using rig = await startDevice(each);
  const status = () => `${rig.read("d.status.running").value} ${rig.read("d.status.fault").value}`;
  await rig.until(() => status() === "true false", 2000);
  rig.plant.device("d").running = false;
  await rig.until(() => status() === "false false", 2000);
  assert.equal(rig.view("d").plc.running, false);
  rig.plant.device("d").fault = 0x20;
  await rig.until(() => status() === "false true", 2000);
  assert.equal(rig.view("d").state, "up");
}, ({ status }) => status);

testCases("tags go stale while the watchdog stands still", async (each) => {
  const prepare = (plant) => plant.move({ everyMs: 450 });
  await using rig = await startDevice(each, { watchdog: { tag: "b", within: "2s" } }, { prepare });
  await rig.clock.advance(10_000);
  assert.equal(rig.read("d.a").quality, "good");
  assert.ok(rig.samples.get("d.a").every(({ quality }) => quality !== "stale"));
  rig.plant.device("d").running = false;
  await rig.until(() => rig.read("d.a").quality === "stale", 2700);
  await rig.clock.advance(5000);
  assert.match(rig.read("d.a").reason, /watchdog d\.b/);
  rig.plant.device("d").running = true;
  await rig.until(() => rig.read("d.a").quality === "good", 1000);
});

testCases("the heartbeat keeps a word changing, and goes on after an outage", async (each) => {
  await using rig = await startDevice(each, { heartbeat: { tag: "a", every: "500ms" } });
  const device = rig.plant.device("d");
  await rig.clock.advance(10_200);
  assert.equal(device.writeCount, 20);
  device.powered = false;
  await rig.clock.advance(10_000);
  device.powered = true;
  await rig.clock.advance(5000);
  assert.ok(device.writeCount >= 26 && device.writeCount <= 31, `${device.writeCount} writes`);
  const values = device.writes.map(({ bytes }) => bytes.join());
  assert.equal(new Set(values).size, values.length);
}, isWritable);
