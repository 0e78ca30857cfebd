import assert from "node:assert/strict";
import { startAlarmPlant } from "./test_plant.ts";

const LINE = "serial:///dev/ttyUSB0?baud=19200";
const unit = (unit) => ({ driver: "modbus", options: { unit }, line: LINE, tags: { speed: "holding:0" } });
const BUS = { devices: { one: unit(1), two: unit(2), three: unit(3), four: unit(4) } };
const PLC = {
  devices: { plc: { driver: "df1", line: LINE, scan: "250ms", watchdog: "pulse", tags: { pulse: "N7:0" } } },
};

Deno.test("a cut bus is one alarm, through a restart and its return", async () => {
  await using bench = await startAlarmPlant(BUS);
  assert.deepEqual(bench.states(), {});
  await bench.plant.line("one").unplug();
  await bench.clock.advance(120_000);
  assert.deepEqual(bench.states(), { "bus.dev-ttyUSB0:lost": "unacknowledged" });
  await bench.restart();
  await bench.clock.advance(120_000);
  await bench.plant.line("one").plug();
  await bench.clock.advance(120_000);
  assert.deepEqual(await bench.events(), ["raised", "returned"]);
});

Deno.test("devices that fall silent together are one alarm, and one that stays silent then gets its own", async () => {
  await using bench = await startAlarmPlant(BUS);
  for (const device of bench.plant.devices) device.powered = false;
  await bench.clock.advance(120_000);
  assert.deepEqual(bench.states(), { "bus.dev-ttyUSB0:lost": "unacknowledged" });
  for (const name of ["one", "two", "four"]) bench.plant.device(name).powered = true;
  await bench.clock.advance(120_000);
  assert.deepEqual(bench.states(), { "bus.dev-ttyUSB0:lost": "returned", "device.three:lost": "unacknowledged" });
});

Deno.test("one dead device of a bus is named soon after it is found down", async () => {
  await using bench = await startAlarmPlant(BUS);
  bench.plant.device("two").powered = false;
  await bench.until(() => bench.gateway.devices()[1].state === "down");
  await bench.clock.advance(3500);
  assert.deepEqual(bench.states(), { "device.two:lost": "unacknowledged" });
});

Deno.test("a stopped PLC is one alarm, though its watchdog freezes too", async () => {
  await using bench = await startAlarmPlant(PLC, { prepare: (plant) => plant.move() });
  await bench.clock.advance(30_000);
  bench.plant.device("plc").running = false;
  await bench.clock.advance(60_000);
  await bench.restart();
  await bench.clock.advance(60_000);
  bench.plant.device("plc").running = true;
  await bench.clock.advance(60_000);
  assert.deepEqual(bench.states(), { "device.plc:stopped": "returned" });
  assert.deepEqual(await bench.events(), ["raised", "returned"]);
  Object.assign(bench.plant.device("plc"), { running: false, fault: 0x20 });
  await bench.clock.advance(60_000);
  assert.deepEqual(bench.states(), { "device.plc:stopped": "returned", "device.plc:fault": "unacknowledged" });
});

Deno.test("a frozen watchdog stays one alarm across a restart, and ends when it moves", async () => {
  await using bench = await startAlarmPlant(PLC);
  await bench.clock.advance(60_000);
  await bench.restart();
  await bench.clock.advance(60_000);
  assert.deepEqual(bench.states(), { "device.plc:watchdog": "unacknowledged" });
  await bench.set("plc.pulse", 1, 1500);
  assert.deepEqual(await bench.events(), ["raised", "returned"]);
});

Deno.test("a frozen PLC's values are never good again, through a change of the site or a restart, until it moves", async () => {
  const site = (description, name = "plc") => {
    const tags = { pulse: "N7:0", flow: { address: "N9:0", scan: "10m", description } };
    return { devices: { [name]: { ...PLC.devices.plc, tags } } };
  };
  await using bench = await startAlarmPlant(site("old"), { prepare: (plant) => plant.set("plc.flow", 7) });
  const flow = () => bench.gateway.tags.reading(bench.gateway.tagIds(bench.gateway.devices()[0].name)[1]);
  await bench.clock.advance(60_000);
  for (
    const change of [() => bench.change(site("new")), () => bench.restart(), () => bench.change(site("new", "renamed"))]
  ) {
    await change();
    for (let step = 0; step < 100; step++) {
      assert.notEqual(flow().quality, "good");
      await bench.clock.advance(100);
    }
    assert.deepEqual([flow().value, flow().quality], [7, "stale"]);
  }
  await bench.set("plc.pulse", 1, 1000);
  assert.equal(flow().quality, "good");
});

Deno.test("a unit has a moment to dial in after a start, before it is an alarm", async () => {
  const site = { devices: { far: { ...unit(1), line: "listen://127.0.0.1:4001" } } };
  await using bench = await startAlarmPlant(site, { prepare: (plant) => plant.line("far").unplug() });
  await bench.plant.line("far").plug();
  await bench.clock.advance(5000);
  assert.deepEqual([bench.read("far.speed").quality, await bench.events()], ["good", []]);
  await bench.restart(() => bench.plant.line("far").unplug());
  await bench.clock.advance(5000);
  assert.deepEqual(bench.states(), { "device.far:lost": "unacknowledged" });
});

Deno.test("a PLC's stop and a bus's loss can be shelved before they first occur", async () => {
  const { one, two } = BUS.devices;
  const plc = { ...PLC.devices.plc, line: "serial:///dev/ttyUSB1" };
  await using bench = await startAlarmPlant({ devices: { plc, one, two } }, { prepare: (plant) => plant.move() });
  const ofPlc = ["lost", "unread", "fault", "stopped", "watchdog"].map((kind) => `device.plc:${kind}`);
  const ids = [
    ...ofPlc,
    ...["one", "two"].flatMap((name) => [`device.${name}:lost`, `device.${name}:unread`]),
    "bus.dev-ttyUSB0:lost",
  ];
  assert.deepEqual([...bench.gateway.alarms.allIds()], ids);
  const shelved = ["device.plc:stopped", "bus.dev-ttyUSB0:lost"];
  for (const id of shelved) assert.equal(await bench.ask(id, { type: "shelve", forMs: 300_000 }), 1);
  await bench.restart();
  bench.plant.device("plc").running = false;
  await bench.plant.line("one").unplug();
  await bench.clock.advance(120_000);
  assert.deepEqual(bench.states(), Object.fromEntries(shelved.map((id) => [id, "shelved"])));
  await bench.clock.advance(200_000);
  assert.deepEqual(bench.states(), Object.fromEntries(shelved.map((id) => [id, "unacknowledged"])));
});
