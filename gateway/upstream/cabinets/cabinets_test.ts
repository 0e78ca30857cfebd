import assert from "node:assert/strict";
import { english } from "../../../tests/support/english.ts";
import { noMosquitto, startMosquitto } from "../../../tests/support/mosquitto.ts";
import { testUnless } from "../../../tests/support/skip.ts";
import { waitFor } from "../../../tests/support/wait.ts";
import { startUpstreamPlant } from "../mqtt/test_plant.ts";
import { PAIR, startPair } from "../../redundancy/replication/test_pair.ts";
import { cableTo, centralNode, foreignNode } from "./test_central.ts";

const test = (name, run) => testUnless(noMosquitto, name, run);
const EDGE = { format: "sparkplug", keep_alive: "1s" };
const following = (url, more) => ({
  devices: { cab: { driver: "sparkplug", line: url, options: { node: "test" } } },
  ...more,
});

test("a cabinet that was cut off leaves no hole in the central trend, of a moving tag or of a still one", async () => {
  await using edge = await startUpstreamPlant();
  using cable = await cableTo(edge.broker.url);
  await using central = await centralNode();
  edge.plant.tag("plc.setpoint").set(-7);
  const cabinet = await edge.start({ ...EDGE, url: cable.url });
  await central.start(following(edge.broker.url));
  await central.reads("cab.plc.setpoint", -7);
  const count = async (value) => {
    edge.plant.tag("plc.count").set(value);
    await waitFor(() => cabinet.tags.value(cabinet.tags.find("plc.count")) === value);
  };
  await count(1);
  const fromMs = Date.parse((await central.reads("cab.plc.count", 1)).changed);

  cable.isCut = true;
  await count(2);
  assert.equal((await central.reads("cab.plc.count", 1, "stale")).reason, "the cabinet has left the broker");
  const trend = async (tag) => (await central.store.history.samples({ tag, fromMs, toMs: Date.now() + 1 })).samples;
  assert.equal((await trend("cab.plc.setpoint")).at(-1).quality, "stale");
  for (const value of [3, 4, 5]) await count(value);
  cable.mend();

  await central.reads("cab.plc.count", 5);
  for (const tag of ["cab.plc.count", "cab.plc.setpoint"]) {
    await waitFor(async () => (await trend(tag)).every(({ quality }) => quality === "good"), {
      what: `${tag} is whole`,
    });
  }
  const changes = (samples) => samples.filter(({ value }, index) => value > 1 && value !== samples[index - 1]?.value);
  const own = await edge.store.history.samples({ tag: "plc.count", fromMs, toMs: Date.now() + 1 });
  assert.deepEqual(changes(await trend("cab.plc.count")), changes(own.samples));
  assert.equal(changes(own.samples).length, 4);
  assert.equal(central.read("cab.plc.count").value, 5);
});

for (const [outage, isRestart] of [["a broker's restart", true], ["the central node's own cut cable", false]]) {
  test(`${outage} leaves no hole, though the cabinet has long sent its samples to nobody`, async () => {
    await using edge = await startUpstreamPlant();
    using cable = await cableTo(edge.broker.url);
    await using central = await centralNode();
    edge.plant.tag("plc.setpoint").set(-7);
    const cabinet = await edge.start(EDGE);
    await central.start(following(cable.url));
    const fromMs = Date.parse((await central.reads("cab.plc.setpoint", -7)).changed);
    cable.bar("127.0.0.1");
    if (isRestart) await edge.broker.stop();
    await central.reads("cab.plc.setpoint", -7, "stale");
    for (const value of [1, 2, 3]) {
      edge.plant.tag("plc.count").set(value);
      await waitFor(() => cabinet.tags.value(cabinet.tags.find("plc.count")) === value);
    }
    if (isRestart) await edge.broker.start();
    await edge.isIn("publishing");
    await waitFor(() => cabinet.mqtt.view().backlog.owedMs === 0);
    const trend = async (tag) => (await central.store.history.samples({ tag, fromMs, toMs: Date.now() + 1 })).samples;
    await waitFor(async () => (await trend("cab.plc.setpoint")).at(-1).quality === "stale");

    cable.bar(undefined);
    await waitFor(async () => (await trend("cab.plc.setpoint")).every(({ quality }) => quality === "good"));
    const values = (await trend("cab.plc.count")).map(({ value }) => value);
    assert.deepEqual([...new Set(values.filter((value) => value > 0))], [1, 2, 3]);
  });
}

test("orders get the cabinet's own outcome, and both journals name the user", async () => {
  await using edge = await startUpstreamPlant();
  await using central = await centralNode();
  const cabinet = await edge.start({ ...EDGE, keep_alive: "10s", allow: ["write", "command", "acknowledge"] });
  const gateway = await central.start(following(edge.broker.url));
  await central.reads("cab.plc.setpoint", 0);
  const write = (tag, value) => gateway.write({ tag, value, user: "kim" });

  assert.equal((await write("cab.plc.setpoint", 42)).outcome, "done");
  await central.reads("cab.plc.setpoint", 42);
  assert.equal((await write("cab.plc.setpoint", 101)).objection, "bad_value");
  assert.equal((await write("cab.plc.level", 1)).objection, "not_writable");
  assert.equal((await gateway.command({ device: "cab", name: "mixer.stop", user: "kim" })).outcome, "done");
  assert.equal((await gateway.command({ device: "cab.mixer", name: "run", user: "kim" })).outcome, "done");
  assert.deepEqual(await edge.journalled("write"), [["mqtt:kim", "plc.setpoint", 42]]);
  assert.deepEqual(await edge.journalled("command"), [["mqtt:kim", "mixer", "stop"], ["mqtt:kim", "mixer", "run"]]);
  const [{ user, key, data }] = await central.store.journal.entries({ kinds: ["write"], limit: 1 });
  assert.deepEqual([user, key, data.outcome], ["kim", "cab.plc.setpoint", "done"]);

  edge.plant.tag("plc.level").set(95);
  const id = "cab.plc.level:high";
  assert.equal((await waitFor(() => gateway.alarms.get(id))).time, cabinet.alarms.get("plc.level:high").time);
  assert.equal((await gateway.cabinets.acknowledge({ ids: [id], user: "kim", comment: "seen" })).outcome, "done");
  const who = ({ state, user, comment }) => [state, user, comment];
  assert.deepEqual(who(cabinet.alarms.get("plc.level:high")), ["acknowledged", "mqtt:kim", "seen"]);
  assert.deepEqual(who(gateway.alarms.get(id)), ["acknowledged", "kim", "seen"]);
  edge.plant.tag("plc.level").set(50);
  await waitFor(() => gateway.alarms.get(id).state === "normal");

  await central.apply(following(edge.broker.url, { read_only: true }));
  assert.equal((await write("cab.plc.setpoint", 1)).outcome, "not_sent");
  await central.apply(following(edge.broker.url));
  await cabinet.apply(await edge.siteWith({ ...EDGE, keep_alive: "10s", allow: ["write"] }, { read_only: true }));
  await waitFor(() => gateway.cabinets.view("cab").allow.length === 1 && central.reads("cab.plc.setpoint", 42));
  assert.deepEqual(
    await write("cab.plc.setpoint", 2),
    await cabinet.write({ tag: "plc.setpoint", value: 2, user: "a" }),
  );
  assert.match(
    (await gateway.command({ device: "cab", name: "mixer.stop", user: "kim" })).error,
    /add command to allow/,
  );
  assert.equal(edge.plant.tag("plc.setpoint").get(), 42);
});

test("a cabinet keeps its samples for a central node that restarts, which knows its tags meanwhile", async () => {
  await using edge = await startUpstreamPlant();
  await using central = await centralNode();
  const cabinet = await edge.start({ format: "sparkplug", primary_host: "central" });
  const site = following(edge.broker.url, { brokers: { [edge.broker.url]: { host_id: "central" } } });
  edge.plant.tag("plc.count").set(1);
  await central.start(site);
  await central.reads("cab.plc.count", 1);
  await central.start(following(edge.broker.url));
  await edge.isIn("waiting");
  const { value, quality } = central.read("cab.plc.count");
  assert.deepEqual([value, quality, central.gateway.devices()[0].state], [1, "stale", "down"]);
  for (const value of [2, 3]) {
    edge.plant.tag("plc.count").set(value);
    await waitFor(() => cabinet.tags.value(cabinet.tags.find("plc.count")) === value);
  }
  await central.apply(site);
  await central.reads("cab.plc.count", 3);
  const query = { tag: "cab.plc.count", fromMs: Date.now() - 600_000, toMs: Date.now() + 600_000 };
  await waitFor(async () => (await central.store.history.samples(query)).samples.some(({ value }) => value === 2));

  await central.apply({ devices: { cab: { driver: "modbus", line: "tcp://127.0.0.1:1502" } } });
  assert.equal(central.gateway.tags.find("cab.plc.count"), undefined);
  assert.deepEqual(await central.store.journal.latest("cabinets/"), {});
});

test("a node whose payloads are made by sparkplug-payload is read, written to, and lost", async () => {
  await using broker = await startMosquitto();
  await using central = await centralNode();
  const unit = { engUnit: { type: "String", value: "rpm" } };
  const metrics = [
    { name: "Motor Speed", alias: 1, type: "Float", value: 0.1, properties: unit },
    { name: "Inputs/Trim", alias: 2, type: "Int16", value: -87 },
    { name: "Total", alias: 3, type: "UInt32", value: 4_000_000_000 },
    { name: "Batch", alias: 4, type: "String", value: "가-12" },
    { name: "Running", alias: 5, type: "Boolean", value: true },
    { name: "Spare", alias: 6, type: "Int32", value: null },
    { name: "Image", alias: 7, type: "Bytes", value: Uint8Array.of(1) },
  ];
  const devices = { "": [{ name: "Uptime", type: "Int64", value: 5 }], "Line 1": metrics };
  await using node = await foreignNode(broker.url, { name: "press", devices });
  await using _other = await foreignNode(broker.url, { name: "oven", devices });
  const device = (options) => ({ driver: "sparkplug", line: broker.url, options: { group: "works", ...options } });
  const gateway = await central.start({ devices: { press: device({ write: true }), oven: device() } });
  assert.equal(gateway.tags.info(await waitFor(() => gateway.tags.find("press.Line_1.Motor_Speed"))).unit, "rpm");
  assert.deepEqual(gateway.tagIds("press").map((id) => [gateway.tags.info(id).name, gateway.tags.value(id)]), [
    ["press.Uptime", 5],
    ["press.Line_1.Motor_Speed", 0.1],
    ["press.Line_1.Inputs.Trim", -87],
    ["press.Line_1.Total", 4_000_000_000],
    ["press.Line_1.Batch", "가-12"],
    ["press.Line_1.Running", true],
    ["press.Line_1.Spare", null],
  ]);
  assert.deepEqual(english(gateway.cabinets.view("press").skipped.first), [
    { metric: "Line 1/Image", reason: "the type Bytes is not supported" },
  ]);
  await central.reads("oven.Uptime", 5);
  assert.equal(broker.log().match(/as twinline-central-host/g).length, 1);

  assert.match((await gateway.write({ tag: "oven.Uptime", value: 1, user: "kim" })).error, /add write: true/);
  const writing = gateway.write({ tag: "press.Line_1.Inputs.Trim", value: -5, user: "kim" });
  const { topic, metric } = await waitFor(() => node.commands[0]);
  assert.deepEqual([topic, Number(metric.alias), metric.value], ["spBv1.0/works/DCMD/press/Line 1", 2, -5]);
  node.send("DATA", "Line 1", [{ alias: 2, type: "Int16", value: -5 }]);
  assert.equal((await writing).outcome, "done");

  node.seq++;
  node.send("DATA", "Line 1", [{ alias: 2, type: "Int16", value: 9 }]);
  await central.reads("press.Line_1.Inputs.Trim", -87);
  assert.equal(gateway.cabinets.view("press").counters.gaps, 1);

  const unanswered = gateway.write({ tag: "press.Line_1.Running", value: false, user: "kim" });
  await waitFor(() => node.commands.length === 2);
  await node[Symbol.asyncDispose]();
  assert.equal((await unanswered).outcome, "unknown");
  await central.reads("press.Uptime", 5, "stale");
  assert.equal(central.read("oven.Uptime").quality, "good");
  await broker.stop();
  assert.match((await central.reads("oven.Uptime", 5, "stale")).reason, /no connection to the broker/);
});

test("a central node passes chosen tags on to another above it", async () => {
  await using broker = await startMosquitto();
  await using area = await centralNode();
  await using top = await centralNode();
  const devices = { pump: ["flow", "noise"].map((name) => ({ name, type: "Double", value: 1.5 })) };
  await using node = await foreignNode(broker.url, { name: "press", devices });
  await area.start({
    site: "area",
    devices: { press: { driver: "sparkplug", line: broker.url, options: { group: "works" } } },
    mqtt: { url: broker.url, format: "sparkplug", tags: ["press.pump.flow"] },
  });
  await top.start({ devices: { area: { driver: "sparkplug", line: broker.url } } });
  await top.reads("area.press.pump.flow", 1.5);
  assert.equal(top.gateway.tagIds("area").length, 1);
  await node[Symbol.asyncDispose]();
  await top.reads("area.press.pump.flow", 1.5, "stale");
});

test("the standby of a central pair shows the cabinets, and follows them itself after a takeover", async () => {
  await using broker = await startMosquitto();
  const devices = { pump: [{ name: "flow", type: "Double", value: 1.5 }] };
  await using node = await foreignNode(broker.url, { name: "press", devices });
  const press = { driver: "sparkplug", line: broker.url, options: { group: "works", write: true } };
  await using pair = await startPair({ devices: { press } });
  // The pair's clock is simulated, and the broker's sockets are real.
  const until = (condition) =>
    waitFor(async () => (await pair.clock.advance(20), condition()), { what: `${condition}` });
  const shows = (own, value) =>
    own.read("press.pump.flow").value === value && own.read("press.pump.flow").quality === "good";
  await until(() => shows(pair.south, 1.5) && pair.south.gateway.devices()[0].state === "up");
  assert.equal(
    (await pair.south.gateway.write({ tag: "press.pump.flow", value: 1, user: "kim" })).objection,
    "standby",
  );
  assert.doesNotMatch(broker.log(), new RegExp(`${PAIR.nodes[1].name}(?!-probe)`));

  pair.give({ north: "standby", south: "active" });
  await until(() => pair.south.gateway.cabinets.view("press").counters.samples > 0);
  node.send("DATA", "pump", [{ name: "flow", type: "Double", value: 2.5 }]);
  await until(() => shows(pair.south, 2.5) && shows(pair.north, 2.5));
  assert.deepEqual(node.commands, []);
  pair.give({ south: "standby" });
  await until(() => pair.nodes.every(({ read }) => read("press.pump.flow").quality === "stale"));
});
