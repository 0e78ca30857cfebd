import assert from "node:assert/strict";
import { boardsOf, modbusRail, startCabinets } from "../../../tests/support/relays.ts";
import { siteOf } from "../../../tests/support/site_of.ts";
import { seededRandom } from "../../engineering/simulation/random.ts";

const WAYS = {
  "directly": [{ devices: boardsOf(3) }, "b2"],
  "through a master": [{ devices: boardsOf(3, { options: { via: 100 } }) }, "b2"],
  "on Modbus inputs": [modbusRail(), "rail"],
};

for (const [way, [site, board]] of Object.entries(WAYS)) {
  Deno.test(`each fault of a relay raises and clears its own alarm, ${way}`, async () => {
    await using rig = await startCabinets(site);
    const relay = rig.plant.relay(`${board}.relay7`);
    relay.drive(true);
    const cases = [
      [{ coil: "open", fuse: "blown" }, ["coil", "fuse"]],
      [{ coil: undefined, contact: "open" }, ["contact", "fuse"]],
      [{ fuse: undefined }, ["contact"]],
      [{ contact: undefined }, []],
    ];
    for (const [faults, kinds] of cases) {
      relay.inject(faults);
      await rig.clock.advance(250);
      assert.deepEqual(rig.active(), kinds.map((kind) => `${board}.relay7:${kind}`));
    }
  });

  Deno.test(`a relay that takes up to 45 ms to switch is never a fault, ${way}`, async () => {
    await using rig = await startCabinets(site);
    const { drive, coil, contact } = rig.gateway.applied.relays.boards.find(({ name }) =>
      name === board
    ).relays[0].signals;
    const random = seededRandom(5);
    for (let turn = 1; turn <= 600; turn++) {
      for (const [{ tag }, ms] of [[drive, 45], [coil, 45], [contact, 60 + random() * 100]]) {
        rig.plant.set(tag, turn % 2 === 1);
        await rig.clock.advance(ms);
      }
    }
    assert.deepEqual(rig.gateway.alarms.list(), []);
  });
}

Deno.test("a silent board raises one alarm, behind a master too, and its faults stay as they were", async () => {
  for (const options of [{}, { via: 100 }]) {
    await using rig = await startCabinets({ devices: boardsOf(3, { options, timeout: "200ms" }) });
    rig.plant.relay("b2.relay5").inject({ fuse: "blown" });
    await rig.clock.advance(500);
    rig.plant.set("b2.relay1.drive", true);
    await rig.clock.advance(40);
    rig.plant.device("b2").powered = false;
    await rig.clock.advance(10_000);
    assert.deepEqual(rig.active(), ["b2.relay5:fuse", "device.b2:lost"]);
    assert.deepEqual(rig.relays.cabinets()[0].counts, { faults: 1, stale: 16, due: 0, soon: 0 });
  }
});

Deno.test("boards with one ID behind two masters are told apart", async () => {
  const behind = (via, prefix) => boardsOf(1, { prefix, options: { via } });
  await using rig = await startCabinets({ devices: { ...behind(100, "x"), ...behind(101, "y") } });
  rig.plant.relay("y1.relay3").inject({ contact: "welded" });
  await rig.clock.advance(500);
  assert.deepEqual(rig.active(), ["y1.relay3:contact"]);
  assert.match(rig.gateway.alarms.list()[0].message, /^Contact welded/);
});

Deno.test("a contact on a slow device is not held against a drive on a fast one", async () => {
  const device = (port, scan, tags) => ({ driver: "modbus", line: `tcp://127.0.0.1:${port}`, scan, tags });
  await using rig = await startCabinets({
    devices: {
      plc: device(1502, "20ms", { out: { address: "coil:0" } }),
      io: device(1503, "2s", { open: { address: "discrete:0" } }),
    },
    relays: { boards: { rail: { relays: { 1: { drive: "plc.out", contact: "not io.open" } } } } },
  });
  const relay = rig.plant.relay("rail.relay1");
  for (let turn = 1; turn <= 21; turn++) {
    relay.drive(turn % 2 === 1);
    await rig.clock.advance(2300);
  }
  assert.deepEqual([rig.gateway.alarms.list(), rig.count("rail.relay1"), rig.plant.get("io.open")], [[], 11, false]);
  relay.inject({ contact: "open" });
  await rig.clock.advance(4100);
  assert.deepEqual(rig.active(), ["rail.relay1:contact"]);
});

Deno.test("a fault outlasts a restart, and ends if it was mended meanwhile", async () => {
  await using rig = await startCabinets({ devices: boardsOf(1) });
  for (const id of ["b1.relay1", "b1.relay2"]) rig.plant.relay(id).inject({ fuse: "blown" });
  await rig.clock.advance(500);
  await rig.stop();
  rig.plant.relay("b1.relay2").heal();
  await rig.start();
  assert.deepEqual(rig.active(), ["b1.relay1:fuse"]);
  assert.deepEqual((await rig.relays.history("b1.relay1", 10)).map(({ event }) => event), ["raised"]);
});

Deno.test("a spare socket has no alarms, and neither has a board that leaves the site file", async () => {
  await using rig = await startCabinets({ devices: boardsOf(2) });
  for (const id of ["b1.relay1", "b2.relay1"]) rig.plant.relay(id).inject({ fuse: "blown" });
  await rig.put("relay", "b1.relay1", { spare: true });
  await rig.clock.advance(500);
  assert.deepEqual(rig.active(), ["b2.relay1:fuse"]);
  await rig.put("relay", "b1.relay1", { spare: false });
  await rig.clock.settle(rig.gateway.apply(await siteOf({ devices: boardsOf(1) })));
  await rig.clock.advance(500);
  assert.deepEqual(rig.active(), ["b1.relay1:fuse"]);
});

Deno.test("a fault can be shelved before it first occurs, unless its socket is spare", async () => {
  await using rig = await startCabinets({ devices: boardsOf(1) });
  const { alarms } = rig.gateway;
  await rig.put("relay", "b1.relay8", { spare: true });
  const ids = ["fuse", "coil", "contact"].map((kind) => `b1.relay7:${kind}`);
  assert.deepEqual([...alarms.allIds()].filter((id) => /relay[78]/.test(id)), ids);
  assert.equal(await alarms.request([ids[0]], { type: "shelve", forMs: 5000, user: "kim" }), 1);
  assert.deepEqual(rig.relays.relay("b1.relay7").faults, []);
  rig.plant.relay("b1.relay7").inject({ fuse: "blown" });
  await rig.clock.advance(1000);
  assert.deepEqual([rig.active(), alarms.get(ids[0]).state], [[ids[0]], "shelved"]);
  await rig.clock.advance(6000);
  assert.equal(alarms.get(ids[0]).state, "unacknowledged");
});
