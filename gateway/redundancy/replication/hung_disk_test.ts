import assert from "node:assert/strict";
import { modbusRail } from "../../../tests/support/relays.ts";
import { siteOf } from "../../../tests/support/site_of.ts";
import { PAIR, startPair } from "./test_pair.ts";

const LEVEL = "plc.level:high";
const SITE = {
  devices: {
    plc: {
      driver: "modbus",
      line: "tcp://127.0.0.1:1602",
      scan: "50ms",
      tags: { level: { address: "holding:0", alarm: { high: 90 } }, horn: { address: "coil:0", writable: true } },
    },
  },
  alarms: { actions: { horn: { tag: "plc.horn", sources: ["plc.*"] } } },
};
const DERIVED = { twice: { expression: "plc.level * 2", alarm: { high: 150 } }, sum: { counter: "plc.level" } };

const stateOn = ({ gateway }, id = LEVEL) => gateway.alarms.get(id)?.state;
const events = ({ file }) => file.entries({ kinds: ["alarm"], key: LEVEL, limit: 99 }).map(({ data }) => data.event);
const count = (node, event) => events(node).filter((each) => each === event).length;

/** Runs the clock until `work` has ended, which must be within the limit. */
async function ends(pair, work, limitMs) {
  let isDone = false;
  work.then(() => isDone = true);
  await pair.until(() => isDone, limitMs);
  return await work;
}

const ask = (pair, { gateway }, request = { type: "acknowledge" }) =>
  ends(pair, gateway.alarms.request([LEVEL], { user: "kim", ...request }), 1100);

async function sound(pair) {
  pair.plant.set("plc.level", 95);
  await pair.until(() => pair.plant.get("plc.horn") && pair.nodes.every((node) => stateOn(node) === "unacknowledged"));
}

async function crash(pair, node) {
  pair.kill(node);
  await pair.clock.advance(200);
  pair.give({ [pair.nodes.find((other) => other !== node).name]: "active" });
}

for (const refusesReads of [false, true]) {
  const store = refusesReads ? "refuses reads" : "never answers";
  Deno.test(`every feature takes over, takes a site, hands over and stops on a store that ${store}`, async () => {
    const rail = modbusRail();
    const source = { ...rail, ...SITE, devices: { ...rail.devices, ...SITE.devices }, derived: DERIVED };
    await using pair = await startPair(source);
    const { south, plant, clock } = pair;
    const unfinished = new Set();
    for (const feature of south.gateway.features.gather((each) => each)) {
      const own = feature.activate?.bind(feature);
      feature.activate = own && (async (site) => {
        unfinished.add(feature.constructor.name);
        await own(site);
        unfinished.delete(feature.constructor.name);
      });
    }
    const judges = async (level, state) => {
      plant.set("plc.level", level);
      await clock.advance(700);
      assert.deepEqual([...unfinished], []);
      const { value, quality } = south.read("derived.twice");
      assert.deepEqual([value, quality], [2 * level, "good"]);
      assert.deepEqual([stateOn(south), stateOn(south, "derived.twice:high")], [state, state]);
    };
    pair.hang(south, { refusesReads });
    await crash(pair, pair.north);
    await judges(95, "unacknowledged");
    assert.equal(plant.get("plc.horn"), true);
    pair.give({ south: "standby" });
    await clock.advance(100);
    pair.give({ south: "active" });
    await judges(9, "returned");
    const next = await siteOf({ timezone: "UTC", ...source, derived: { ...DERIVED, more: { counter: "plc.level" } } });
    await ends(pair, south.gateway.apply({ ...next, pair: PAIR }), 1000);
    await judges(96, "unacknowledged");
    await ends(pair, south.gateway.features.close(), 6000);
  });
}

for (const [sick, asked] of [["north", "north"], ["north", "south"], ["south", "north"], ["south", "south"]]) {
  Deno.test(`while ${sick}'s disk hangs, an acknowledgement on ${asked} stops the horn, and is recorded once`, async () => {
    await using pair = await startPair(SITE);
    pair.hang(pair[sick]);
    await sound(pair);
    assert.equal(await ask(pair, pair[asked]), 1);
    assert.equal(await ends(pair, pair[asked].gateway.replication.confirmed(), 300), false);
    await pair.until(() => !pair.plant.get("plc.horn"), 1000);
    await pair.until(() => pair.nodes.every((node) => stateOn(node) === "acknowledged"), 100);
    pair.heal(pair[sick]);
    await pair.clock.advance(3000);
    await pair.inSync();
    for (const node of pair.nodes) {
      assert.deepEqual([stateOn(node), count(node, "raised"), count(node, "acknowledged")], ["acknowledged", 1, 1]);
      assert.equal(node.file.state("alarm").find(({ key }) => key === LEVEL).data.alarm.acknowledged, true);
    }
  });
}

for (const sick of ["north", "south"]) {
  Deno.test(`a takeover while ${sick}'s disk hangs keeps the last acknowledgement, and so does a restart`, async () => {
    await using pair = await startPair(SITE);
    const { north, south, plant, clock } = pair;
    pair.hang(pair[sick]);
    await sound(pair);
    await ask(pair, north);
    await pair.until(() => !plant.get("plc.horn") && stateOn(south) === "acknowledged");
    await crash(pair, north);
    await clock.advance(2000);
    assert.deepEqual([stateOn(south), plant.get("plc.horn")], ["acknowledged", false]);
    if (south.hang) pair.heal(south);
    await clock.advance(2000);
    pair.kill(south);
    await pair.start(south, "active");
    await clock.advance(1000);
    assert.deepEqual([stateOn(south), south.gateway.alarms.get(LEVEL).user], ["acknowledged", "kim"]);
  });
}

Deno.test("a shelving that came early is not carried out again when the disk heals", async () => {
  await using pair = await startPair(SITE);
  const { north, south, clock } = pair;
  await sound(pair);
  pair.hang(south);
  await ask(pair, south, { type: "shelve", forMs: 3_600_000 });
  await pair.until(() => stateOn(north) === "shelved");
  await ask(pair, north, { type: "restore" });
  await pair.until(() => stateOn(south) === "unacknowledged");
  pair.heal(south);
  await clock.advance(3000);
  for (const node of pair.nodes) {
    assert.deepEqual([stateOn(node), count(node, "shelved")], ["unacknowledged", 1]);
    assert.equal(node.file.state("alarm").find(({ key }) => key === LEVEL).data.alarm.suppressed, undefined);
  }
});

for (const sick of ["north", "south"]) {
  Deno.test(`${sick}'s hung disk is an alarm and a warning on both nodes until it heals, and values flow`, async () => {
    await using pair = await startPair(SITE);
    for (const { gateway } of pair.nodes) gateway.options.history.status = () => ({ freeBytes: 1e12 });
    const alarms = () => pair.nodes.map(({ gateway }) => gateway.alarms.get("system.disk:failing"));
    pair.hang(pair[sick]);
    await pair.until(() => alarms().every((alarm) => alarm?.active), 7000);
    for (const { message } of alarms()) assert.equal(message, `On ${sick}: the disk hangs`);
    for (const { gateway } of pair.nodes) assert.match(gateway.site().warnings.join(), /the disk hangs/);
    pair.plant.set("plc.level", 7);
    await pair.until(() => pair.south.read("plc.level").value === 7, 300);
    pair.heal(pair[sick]);
    await pair.until(() => alarms().every(({ active }) => !active), 2000);
    for (const { gateway } of pair.nodes) assert.deepEqual(gateway.site().warnings, []);
  });
}

Deno.test("a merge that a stalled read has cut short is tried again, and holds up no takeover", async () => {
  await using pair = await startPair(SITE);
  const { north, south, clock } = pair;
  const { exchange } = south.file;
  const takePage = exchange.takePage.bind(exchange);
  exchange.takePage = (bytes) => {
    exchange.takePage = takePage;
    pair.hang(south, { refusesReads: true });
    return takePage(bytes);
  };
  const data = { name: "Boiler", image: { hash: "" }, items: [] };
  await north.gateway.journal.append([{ kind: "picture", key: "p", data, state: "set" }]);
  await pair.until(() => south.hang);
  await crash(pair, north);
  pair.plant.set("plc.level", 95);
  await clock.advance(700);
  assert.deepEqual([stateOn(south), south.gateway.pictures.list()], ["unacknowledged", []]);
  pair.heal(south);
  await pair.until(() => south.gateway.pictures.list().length === 1, 1000);
});

for (const sick of ["north", "south"]) {
  Deno.test(`while ${sick}'s disk hangs, the read-only switch holds at once, and after a takeover and a restart`, async () => {
    await using pair = await startPair(SITE);
    const { north, south, clock } = pair;
    pair.hang(pair[sick]);
    const switching = north.gateway.maintenance.switchReadOnly(true, "kim");
    assert.equal(north.gateway.maintenance.readOnly.user, "kim");
    await ends(pair, switching, 1100);
    await pair.until(() => south.gateway.maintenance.readOnly, 1000);
    await crash(pair, north);
    await clock.advance(1000);
    assert.equal(south.gateway.maintenance.readOnly.user, "kim");
    if (south.hang) pair.heal(south);
    await clock.advance(1000);
    pair.kill(south);
    await pair.start(south, "active");
    assert.equal(south.gateway.maintenance.readOnly.user, "kim");
  });
}

Deno.test("a standby that is in step outlasts a long stall, and leaves no failure unhandled", async () => {
  await using pair = await startPair(SITE);
  await pair.clock.advance(5000);
  pair.hang(pair.south, { refusesReads: true });
  await pair.clock.advance(65_000);
  pair.plant.set("plc.level", 95);
  await pair.until(() => stateOn(pair.south) === "unacknowledged");
  assert.equal(stateOn(pair.north), "unacknowledged");
});
