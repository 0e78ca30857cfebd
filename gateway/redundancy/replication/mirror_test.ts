import assert from "node:assert/strict";
import { siteOf } from "../../../tests/support/site_of.ts";
import { Connection } from "./connection.ts";
import { PAIR, startPair } from "./test_pair.ts";

const SITE = {
  devices: {
    plc: {
      driver: "modbus",
      line: "tcp://127.0.0.1:1502",
      scan: "100ms",
      timeout: "200ms",
      tags: {
        level: "holding:0",
        still: "holding:1",
        batch: { address: "holding:10", type: "string", length: 8 },
        hole: "holding:5000",
        raw: { address: "holding:100", count: 2500 },
      },
    },
    meter: { driver: "modbus", line: "tcp://127.0.0.1:1503", standby_probe: false, tags: { flow: "holding:0" } },
  },
  derived: { double: "plc.level * 2" },
};

function prepare(plant) {
  plant.setHoles(["plc.hole"]);
  plant.set("plc.still", 7);
  plant.set("plc.batch", "LOT-7");
}

const readings = ({ gateway: { tags } }) => tags.ids().map((id) => tags.reading(id)).toArray();
const qualities = (node, tag) => node.samples.get(tag).map(({ quality }) => quality);

Deno.test("the standby shows every tag and device as the active does, and keeps the same samples", async () => {
  await using pair = await startPair(SITE, { prepare });
  const { north, south, plant, clock } = pair;
  await plant.line("meter").unplug();
  for (let level = 1; level <= 5; level++) {
    plant.set("plc.level", level);
    await clock.advance(1000);
  }
  const untimed = (node) => readings(node).map((reading) => ({ ...reading, time: undefined }));
  assert.deepEqual(untimed(south), untimed(north));
  assert.deepEqual(
    ["plc.batch", "plc.hole", "meter.flow", "derived.double"].map((
      tag,
    ) => [south.read(tag).value, south.read(tag).quality]),
    [["LOT-7", "good"], [null, "bad"], [0, "stale"], [10, "good"]],
  );
  assert.ok(clock.utc() - Date.parse(south.read("plc.still").time) < 250);
  assert.deepEqual(south.samples.get("derived.double").slice(-5), north.samples.get("derived.double").slice(-5));
  const states = ({ gateway }) => gateway.devices().map(({ state, reason, since }) => [state, reason, since]);
  assert.deepEqual(states(south), states(north));
  await plant.line("meter").plug();
  await pair.until(() => south.gateway.devices()[1].state === "up");
});

Deno.test("values go stale when the stream is lost and nobody takes over, and come back with it", async () => {
  await using pair = await startPair(SITE, { prepare });
  const { south, clock } = pair;
  const lostMs = clock.utc();
  pair.network.isCut = () => true;
  await pair.until(() => south.read("plc.still").quality === "stale", 1500);
  assert.ok(readings(south).every(({ quality }) => quality !== "good"));
  assert.match(south.read("plc.still").reason, /no values from an active node/);
  assert.ok(south.samples.get("plc.still").at(-1).timeMs <= lostMs + 5, "it is stale from the last word on");
  await clock.advance(10_000);
  assert.match(south.gateway.site().warnings.join(), /nothing is replicated \(let TCP port 7400 through\)/);
  pair.network.isCut = () => false;
  await pair.inSync();
  assert.deepEqual(qualities(south, "plc.still").slice(-3), ["good", "stale", "good"]);
  pair.give({ north: "standby" });
  await clock.advance(1500);
  assert.ok(pair.nodes.flatMap(readings).every(({ quality }) => quality !== "good"));
});

Deno.test("a moved link, a switchover and a takeover leave no stale sample on the node that goes on", async () => {
  await using pair = await startPair(SITE, { prepare });
  const { north, south, clock } = pair;
  const before = pair.nodes.map((node) => qualities(node, "plc.still").length);
  pair.cut("sync");
  await clock.advance(3000);
  pair.give({ north: "standby", south: "active" });
  await clock.advance(3000);
  pair.kill(south);
  await clock.advance(200);
  pair.plant.set("plc.level", 21);
  pair.give({ north: "active" });
  await pair.until(() => north.read("derived.double").value === 42, 100);
  await clock.advance(3000);
  assert.deepEqual(pair.nodes.map((node) => qualities(node, "plc.still").length), before);
  assert.ok(clock.utc() - Date.parse(north.read("derived.double").time) < 1200);
});

const pressureIn = (unit, scale) => ({
  devices: {
    plc: { ...SITE.devices.plc, tags: { pressure: { address: "holding:0", unit, scale }, still: "holding:1" } },
  },
});

Deno.test("a standby with another version of the site shows no value as good beside the wrong unit", async () => {
  await using pair = await startPair(pressureIn("kPa", 1), { prepare: (plant) => plant.set("plc.pressure", 500) });
  const { north, south, clock } = pair;
  const { tags } = south.gateway;
  const id = tags.find("plc.pressure");
  const shown = new Set();
  const look = () => south.read("plc.pressure").quality === "good" && shown.add(tags.value(id) + tags.info(id).unit);
  look();
  tags.subscribe(look);
  const next = { ...await siteOf({ timezone: "UTC", ...pressureIn("bar", 0.01) }), pair: PAIR };
  await north.gateway.apply(next);
  await clock.advance(2000);
  assert.equal(north.read("plc.pressure").value, 5);
  assert.notEqual(south.read("plc.pressure").quality, "good");
  assert.match(south.read("plc.pressure").reason, /another type or unit/);
  assert.equal(south.read("plc.still").quality, "good");
  await south.gateway.apply(next);
  await pair.until(() => south.read("plc.pressure").quality === "good");
  assert.deepEqual([...shown], ["500kPa", "5bar"]);
});

Deno.test("a unit that changes with no new site, as in a cabinet's birth, is followed in either order", async () => {
  await using pair = await startPair(pressureIn("kPa", 1));
  const { north, south, plant, clock } = pair;
  const giveUnit = ({ gateway: { tags } }, unit) => {
    const id = tags.find("plc.pressure");
    tags.describe(id, { ...tags.info(id), unit });
  };
  for (const [first, second, unit, value] of [[north, south, "bar", 5], [south, north, "psi", 72]]) {
    giveUnit(first, unit);
    plant.set("plc.pressure", value);
    await pair.until(() => south.read("plc.pressure").quality === "stale");
    await clock.advance(1000);
    assert.equal(south.read("plc.pressure").quality, "stale");
    giveUnit(second, unit);
    await pair.until(() => south.read("plc.pressure").quality === "good");
    assert.equal(south.read("plc.pressure").value, value);
  }
});

Deno.test("a stamp that is no time ends the connection, and the standby's tags stay readable", async () => {
  await using pair = await startPair(SITE, { prepare });
  const { send } = Connection.prototype;
  const spoilers = {
    freshness: (message) => [{ ...message, reads: message.reads.map((each, index) => index % 2 ? "soon" : each) }],
    samples: (message, bytes) => [message, bytes.slice().fill(0xff, 17, 25)],
    beat: (message) => [{ ...message, echoMs: 2 ** 53 }],
    tags: (message, bytes) => [{ ...message, utcMs: 1e308 }, bytes],
  };
  const malformed = () =>
    pair.nodes.reduce((sum, { gateway }) => sum + gateway.replication.status().dropped.malformed, 0);
  for (const [kind, spoil] of Object.entries(spoilers)) {
    const count = malformed();
    Connection.prototype.send = function (...given) {
      send.apply(this, given[0].kind === kind ? spoil(...given) : given);
    };
    try {
      pair.plant.set("plc.level", count + 1);
      if (kind === "tags") pair.network.ends.forEach((end) => end.close());
      await pair.until(() => malformed() > count);
    } finally {
      Connection.prototype.send = send;
    }
    assert.ok(readings(pair.south).length > 2500);
    await pair.inSync();
  }
});

Deno.test("a node that is slow to start does not blame a firewall", async () => {
  await using pair = await startPair(SITE, { prepare });
  pair.kill(pair.south);
  await pair.clock.advance(10_000);
  const starting = pair.start(pair.south);
  for (let turn = 0; turn < 1000 && !pair.south.gateway.replication.status(); turn++) await undefined;
  assert.deepEqual(pair.south.gateway.replication.status().problems, []);
  await starting;
});

Deno.test("a node's report of the wrong shape ends the connection, and is not kept", async () => {
  await using pair = await startPair(SITE, { prepare });
  const { send } = Connection.prototype;
  try {
    Connection.prototype.send = function (message, bytes) {
      send.call(this, message.kind === "node" ? { ...message, problems: 7 } : message, bytes);
    };
    for (const end of pair.network.ends) end.close();
    await pair.until(() => pair.south.gateway.replication.status().dropped.malformed > 0, 10_000);
  } finally {
    Connection.prototype.send = send;
  }
  pair.plant.set("plc.level", 7);
  await pair.until(() => pair.south.read("plc.level").value === 7, 30_000);
});
