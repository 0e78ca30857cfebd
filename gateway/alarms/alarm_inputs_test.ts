import assert from "node:assert/strict";
import { siteOf } from "../../tests/support/site_of.ts";
import { plcSite, startAlarmPlant } from "./test_plant.ts";

const active = ({ gateway }) => gateway.alarms.list().filter(({ active }) => active).map(({ id }) => id).sort();

/** The pump is on a device of its own, which can fail alone. */
function pumpSite(alarm) {
  const { devices } = plcSite({ flow: { address: "holding:0", unit: "m³/h", alarm } });
  const tags = { run: "coil:0", least: { address: "holding:0", no_value: [999] } };
  return { devices: { ...devices, pump: { ...devices.plc, line: "tcp://127.0.0.1:1503", tags } } };
}

Deno.test("a limit follows its tag, keeps its last value when that fails, and says so", async () => {
  await using bench = await startAlarmPlant(pumpSite({ low: "pump.least", deadband: 2 }), {
    prepare: (plant) => (plant.set("plc.flow", 50), plant.set("pump.least", 20)),
  });
  assert.deepEqual(active(bench), []);
  await bench.set("pump.least", 55);
  assert.equal(bench.gateway.alarms.get("plc.flow:low").message, "plc.flow is low (limit 55 m³/h)");
  await bench.set("pump.least", 49);
  assert.deepEqual(active(bench), ["plc.flow:low"]);
  await bench.restart();
  await bench.clock.advance(1000);
  assert.equal(bench.gateway.alarms.get("plc.flow:low").message, "plc.flow is low (limit 55 m³/h)");
  await bench.set("pump.least", 40);
  assert.deepEqual(active(bench), []);
  await bench.set("pump.least", 999);
  await bench.set("plc.flow", 39, 12_000);
  assert.deepEqual(active(bench), ["plc.flow:low", "system.unread.pump.least:unread"]);
});

Deno.test("a limit that has never been read is an alarm, beside that of its lost device", async () => {
  await using bench = await startAlarmPlant(plcSite({ flow: "holding:0" }));
  await bench.change(pumpSite({ low: "pump.least" }));
  await bench.clock.advance(15_000);
  assert.deepEqual(active(bench), ["device.pump:lost", "system.unread.pump.least:unread"]);
});

Deno.test("low flow is no alarm while the pump is off, and its delay runs from the pump's start", async () => {
  await using bench = await startAlarmPlant(pumpSite({ low: 10, on_delay: "5s", suppress_when: "not pump.run" }));
  await bench.clock.advance(20_000);
  await bench.set("pump.run", true, 4500);
  assert.deepEqual(await bench.events(), []);
  await bench.clock.advance(1000);
  assert.deepEqual(bench.states(), { "plc.flow:low": "unacknowledged" });
  await bench.set("pump.run", false);
  assert.deepEqual(bench.states(), { "plc.flow:low": "returned" });
});

Deno.test("a condition that cannot be read suppresses for ten seconds, and no longer", async () => {
  await using bench = await startAlarmPlant(pumpSite({ low: 10, suppress_when: "not pump.run" }));
  await bench.plant.line("pump").unplug();
  await bench.until(() => bench.read("pump.run").quality !== "good");
  await bench.clock.advance(9000);
  assert.ok(!active(bench).includes("plc.flow:low"));
  await bench.clock.advance(1500);
  assert.ok(active(bench).includes("plc.flow:low"));
});

Deno.test("a template's alarm names the tags of its own device", async () => {
  const alarm = { high: "top", low: "floor", suppress_when: "not run" };
  const tags = { level: { address: "holding:0", count: 2, alarm }, top: "holding:5", run: "coil:0" };
  const derived = { floor: "top / 10", head: { expression: "level.0 * 2", alarm: { high: "top" } } };
  const device = (port) => ({ driver: "modbus", line: `tcp://192.0.2.1:${port}`, template: "well" });
  const site = await siteOf({ templates: { well: { tags, derived } }, devices: { a: device(1), b: device(2) } });
  assert.deepEqual(site.devices[1].tags[1].alarm, {
    high: "b.top",
    low: "derived.b.floor",
    suppressWhen: { op: "not", args: [{ tag: "b.run" }] },
  });
  assert.equal(site.derived.find(({ name }) => name === "derived.b.head").tags[0].alarm.high, "b.top");
});

Deno.test("a limit or a condition that cannot work is a mistake of the site file", async () => {
  const mistakes = [
    [{ low: "pump.lest" }, /low "pump.lest" is not a number, nor a tag \(did you mean "?pump.least/],
    [{ low: "10 %" }, /low "10 %" is not a number/],
    [{ low: "pump.run" }, /low cannot use pump.run, which is a bool/],
    [{ low: "flow" }, /plc.flow cannot be its own limit/],
    [{ low: 1, suppress_when: "not run" }, /suppress_when names "run", which is no tag/],
    [{ low: 1, suppress_when: "pump.run = 0" }, /try ==/],
    [{ low: 1, suppress_when: true }, /names no tag/],
  ];
  for (const [alarm, words] of mistakes) await assert.rejects(siteOf(pumpSite(alarm)), words);
});
