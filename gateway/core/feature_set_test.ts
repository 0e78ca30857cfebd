import assert from "node:assert/strict";
import { boardsOf, modbusRail, watchResets } from "../../tests/support/relays.ts";
import { startPair } from "../redundancy/replication/test_pair.ts";

const plc = (tags, more = { line: "tcp://127.0.0.1:1502" }) => ({ driver: "modbus", scan: "50ms", tags, ...more });
const events = ({ file }, key) =>
  file.entries({ kinds: ["alarm"], key, limit: 99 }).map(({ data }) => data.event).reverse();

/** Hands over and back, and then kills each node in turn. `between` runs before each move and after the last. */
async function everyMove(pair, between) {
  const { north, south, clock } = pair;
  const crash = async (node, other) => {
    pair.kill(node);
    await clock.advance(200);
    pair.give({ [other.name]: "active" });
    await clock.advance(1500);
    await pair.start(node);
  };
  const moves = [
    () => pair.give({ north: "standby", south: "active" }),
    () => pair.give({ south: "standby", north: "active" }),
    () => crash(north, south),
    () => crash(south, north),
  ];
  for (const [index, move] of moves.entries()) {
    await between(index);
    await move();
    await clock.advance(1500);
  }
  await between(moves.length);
  await pair.inSync();
}

Deno.test("no change of role raises an alarm again, loses it, or sounds its horn twice", async () => {
  await using pair = await startPair({
    devices: {
      plc: plc({ level: { address: "holding:0", alarm: { high: 90 } }, horn: { address: "coil:0", writable: true } }),
    },
    alarms: { actions: { horn: { tag: "plc.horn", sources: ["plc.*"] } } },
  });
  const { north, south, plant, clock } = pair;
  plant.set("plc.level", 95);
  await clock.advance(500);
  const raised = JSON.stringify(north.gateway.alarms.get("plc.level:high"));
  await everyMove(pair, () => {
    for (const { gateway } of pair.nodes) assert.equal(JSON.stringify(gateway.alarms.get("plc.level:high")), raised);
    assert.equal(plant.get("plc.horn"), true);
  });
  await south.gateway.alarms.request(["plc.level:high"], { type: "acknowledge", user: "kim" });
  await pair.until(() => plant.get("plc.horn") === false);
  await clock.advance(100);
  assert.equal(
    south.read("system.alarms.unacknowledged").value,
    south.gateway.alarms.list().filter(({ acknowledged }) => !acknowledged).length,
  );
  await pair.inSync();
  assert.equal(north.gateway.alarms.get("plc.level:high").user, "kim");
  assert.deepEqual(events(south, "plc.level:high"), ["raised", "acknowledged"]);
  const writes = south.file.entries({ kinds: ["write"], limit: 99 }).filter(({ data }) => data.outcome);
  assert.deepEqual(writes.map(({ data }) => data.value), [false, true]);
});

Deno.test("an acknowledgement on the standby that crosses the alarm's end loses neither", async () => {
  await using pair = await startPair({
    devices: { plc: plc({ level: { address: "holding:0", alarm: { high: 90 } } }) },
  });
  const { south, plant, clock, network } = pair;
  plant.set("plc.level", 95);
  await clock.advance(500);
  network.isCut = () => true;
  plant.set("plc.level", 10);
  await south.gateway.alarms.request(["plc.level:high"], { type: "acknowledge", user: "kim" });
  await clock.advance(300);
  network.isCut = () => false;
  await clock.advance(500);
  assert.deepEqual(pair.nodes.map(({ gateway }) => gateway.alarms.get("plc.level:high").state), ["normal", "normal"]);
});

Deno.test("totals count everything once through every change of role, and through a split", async () => {
  await using pair = await startPair({
    devices: { plc: plc({ n: "holding:0", flow: "holding:1", on: "coil:0" }) },
    derived: { water: { counter: "plc.n" }, starts: { count: "plc.on" }, steam: { rate: "plc.flow", per: "1s" } },
  });
  const { north, south, plant, clock } = pair;
  plant.set("plc.flow", 1);
  const startMs = clock.now();
  const pulse = async () => {
    plant.set("plc.n", plant.get("plc.n") + 10);
    for (const on of [true, false]) {
      plant.set("plc.on", on);
      await clock.advance(1100);
    }
  };
  await everyMove(pair, async (moves) => {
    await pulse();
    const lostS = (clock.now() - startMs) / 1000 - north.read("derived.steam").value;
    assert.ok(lostS >= 0 && lostS < 1.3 + 1.3 * Math.max(0, moves - 2), `${lostS} s are missing after ${moves} moves`);
  });
  pair.cut("a", "b", "sync");
  pair.give({ south: "active" });
  await pulse();
  pair.cut();
  pair.give({ north: "standby" });
  await clock.advance(3000);
  for (const { read, gateway } of [north, south]) {
    assert.deepEqual(["water", "water.day", "starts"].map((name) => read(`derived.${name}`).value), [60, 60, 6]);
    assert.equal((await gateway.reports.make({ by: "day", tags: ["derived.water"] })).all.cells[0].total, 60);
  }
});

Deno.test("relays are counted once, a board is reset once, and the register is shared", async () => {
  const rail = modbusRail();
  let resets;
  await using pair = await startPair({
    ...rail,
    devices: { ...rail.devices, ...boardsOf(1, { line: "serial+tcp://127.0.0.1:4001" }) },
  }, {
    prepare: (plant) => resets = watchResets(plant.line("b1")),
  });
  const { north, south, plant, clock } = pair;
  await clock.advance(3000);
  await everyMove(pair, async (moves) => {
    if (moves === 1) plant.relay("b1.relay2").replace();
    plant.relay("b1.relay1").operate(3);
    for (const on of [true, false]) {
      plant.relay("rail.relay1").drive(on);
      await clock.advance(8000);
    }
  });
  await south.gateway.relays.put({ kind: "relay", id: "b1.relay1" }, { fields: { name: "K1" }, user: "kim" });
  await pair.inSync();
  for (const { gateway: { relays } } of [north, south]) {
    assert.deepEqual(["b1.relay1", "rail.relay1"].map((id) => relays.relay(id).operations), [15, 5]);
    assert.equal(relays.relay("b1.relay2").replacements, 1);
    assert.match(JSON.stringify(relays.relay("b1.relay1")), /"K1"/);
  }
  assert.equal(resets.sent, 1);
  await assert.rejects(south.gateway.relays.replace("b1.relay3", { user: "kim" }), /ask the active node, north/);
});

Deno.test("a pinned line and the read-only switch hold through every change of role", async () => {
  const lines = { a: "tcp://127.0.0.1:1502", b: "tcp://127.0.0.1:1503" };
  await using pair = await startPair({ devices: { plc: plc({ n: "holding:0" }, { lines }) } });
  const { north, clock } = pair;
  await north.gateway.dualLines.order({ device: "plc", order: { action: "pin", line: "b" }, user: "kim" });
  await north.gateway.maintenance.switchReadOnly(true, "kim");
  await clock.advance(500);
  const entries = north.file.entries({ kinds: ["line"], limit: 9 }).length;
  await everyMove(pair, () => {
    for (const { gateway } of pair.nodes) {
      const [{ line, dual }] = gateway.devices();
      assert.deepEqual([line, dual.pinned, gateway.site().readOnly.by], ["b", true, "switch"]);
    }
  });
  assert.equal(north.file.entries({ kinds: ["line"], limit: 9 }).length, entries);
});
