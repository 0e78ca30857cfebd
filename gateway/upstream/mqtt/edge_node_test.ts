import assert from "node:assert/strict";
import sparkplug from "sparkplug-payload";
import { startCable } from "../../../tests/browser/cable.ts";
import { noMosquitto, subscriber } from "../../../tests/support/mosquitto.ts";
import { testUnless } from "../../../tests/support/skip.ts";
import { waitFor } from "../../../tests/support/wait.ts";
import { startUpstreamPlant } from "./test_plant.ts";

const theirs = sparkplug.get("spBv1.0");

/** A host that reads and writes with sparkplug-payload, and checks the order of what it is sent. */
async function startHost(url) {
  const messages = [];
  const take = (topic, bytes) => {
    const [, , kind, , device] = topic.split("/");
    if (!kind.endsWith("CMD")) messages.push({ kind, device, ...theirs.decodePayload(bytes) });
  };
  const client = await subscriber(url, { filter: "spBv1.0/twinline/+/test/#", take });
  return {
    messages,
    /** Waits for a message after those so far, or after `from`. */
    next: (kind, { device, from = messages.length, where = () => true } = {}) =>
      waitFor(
        () => messages.slice(from).find((each) => each.kind === kind && each.device === device && where(each)),
        { what: `${kind} ${device} ${where}` },
      ),
    send(device, metrics, { timestamp = Date.now(), retain } = {}) {
      const topic = device ? `spBv1.0/twinline/DCMD/test/${device}` : "spBv1.0/twinline/NCMD/test";
      return client.publishAsync(topic, theirs.encodePayload({ timestamp, metrics }), { retain });
    },
    state: (state) => client.publishAsync("spBv1.0/STATE/scada", JSON.stringify(state), { qos: 1, retain: true }),
    async [Symbol.asyncDispose]() {
      await client.endAsync(true);
      let [seq, born] = [0, new Set()];
      for (const message of messages.filter(({ kind }) => kind !== "NDEATH")) {
        if (message.kind === "NBIRTH") [seq, born] = [0, new Set()];
        assert.equal(Number(message.seq), seq++ % 256);
        if (message.kind === "DBIRTH") born.add(message.device);
        if (message.device) assert.ok(born.has(message.device), `${message.kind} of ${message.device}, which is dead`);
        if (message.kind === "DDEATH") born.delete(message.device);
      }
    },
  };
}

const metric = ({ metrics }, wanted) => metrics.find(({ name }) => name === wanted);
const bdSeqOf = (message) => Number(metric(message, "bdSeq").value);
const holds = (wanted) => ({ metrics }) => metrics.some(({ value }) => value === wanted);
const REBIRTH = [{ name: "Node Control/Rebirth", type: "Boolean", value: true }];

testUnless(
  noMosquitto,
  "sparkplug-payload decodes births, data, alarms and deaths, and its commands work once",
  async () => {
    await using rig = await startUpstreamPlant();
    await using host = await startHost(rig.broker.url);
    rig.plant.set("plc.level", 12.5);
    rig.plant.set("plc.count", 4_000_000_000);
    const gateway = await rig.start({ format: "sparkplug", allow: ["write", "command", "acknowledge"] });
    const first = await host.next("NBIRTH", { from: 0 });
    const { value, alias } = metric(first, "Node Control/Rebirth");
    assert.deepEqual([bdSeqOf(first), value, alias], [0, false, undefined]);

    const from = host.messages.length;
    await host.send(undefined, REBIRTH);
    assert.equal(bdSeqOf(await host.next("NBIRTH", { from })), 0);
    const birth = await host.next("DBIRTH", { device: "plc", from, where: holds(12.5) });
    const [level, setpoint, count] = ["level", "setpoint", "count"].map((name) => metric(birth, name));
    const properties = Object.entries(level.properties).map(([key, { value }]) => [key, value]);
    assert.deepEqual(properties, [["engUnit", "%"], ["documentation", "Drum level"], ["readOnly", true]]);
    assert.deepEqual([level.type, setpoint.type, setpoint.properties.readOnly.value], ["Double", "Int16", false]);
    assert.deepEqual([count.type, Number(count.value)], ["Int64", 4_000_000_000]);

    rig.plant.set("plc.level", 95);
    const alarm = await host.next("NDATA", { from, where: (data) => metric(data, "Alarms/plc.level:high")?.value });
    assert.equal(JSON.parse(metric(alarm, "Twinline/Alarms").value).alarms[0].state, "unacknowledged");
    const [changed] = (await host.next("DDATA", { device: "plc", from, where: holds(95) })).metrics.slice(-1);
    assert.deepEqual([changed.name, String(changed.alias), changed.isHistorical], [
      undefined,
      String(level.alias),
      undefined,
    ]);

    const timestamp = Date.now();
    for (let sent = 0; sent < 2; sent++) {
      await host.send("plc", [{ alias: setpoint.alias, type: "Int16", value: -87 }], { timestamp });
    }
    await host.send("plc", [{ alias: setpoint.alias, type: "Int16", value: 4 }], { timestamp: null });
    await host.next("NDATA", { from, where: ({ metrics }) => metrics.some(({ value }) => /has no time/.test(value)) });
    await host.send("mixer", [{ alias: setpoint.alias, type: "Int16", value: 5 }]);
    await host.send("mixer", [{ name: "Commands/stop", type: "Boolean", value: true }]);
    const order = JSON.stringify({ id: "a", time: new Date(), user: "kim", acknowledge: "plc.level:high" });
    await host.send(undefined, [{ name: "Twinline/Order", type: "String", value: order }]);
    await host.next("NDATA", { from, where: holds('{"id":"a","outcome":"done"}') });
    assert.equal(gateway.alarms.get("plc.level:high").user, "mqtt:kim");
    await host.next("DDATA", { device: "plc", from, where: holds(-87) });
    await waitFor(async () => (await rig.journalled("command")).length === 1);
    assert.deepEqual(await rig.journalled("write"), [["mqtt", "plc.setpoint", -87]]);

    const dead = host.next("DDEATH", { device: "plc" });
    rig.plant.device("plc").powered = false;
    await dead;
    const reborn = host.next("DBIRTH", { device: "plc" });
    rig.plant.device("plc").powered = true;
    await reborn;

    const [death, next] = [host.next("NDEATH"), host.next("NBIRTH")];
    await rig.start({ format: "sparkplug" });
    assert.deepEqual([bdSeqOf(await death), (await death).seq, bdSeqOf(await next)], [0, undefined, 1]);
  },
);

testUnless(
  noMosquitto,
  "what silently went missing is replayed as historical, though its device is down by then",
  async () => {
    await using rig = await startUpstreamPlant();
    await using host = await startHost(rig.broker.url);
    await using cable = await startCable(rig.broker.url);
    const gateway = await rig.start({ format: "sparkplug", url: cable.url.replace("http", "mqtt"), keep_alive: "2s" });
    await host.next("DBIRTH", { device: "plc", from: 0 });
    cable.cut = true;
    for (const value of [11, 22]) {
      rig.plant.set("plc.level", value);
      await waitFor(() => gateway.tags.value(gateway.tags.find("plc.level")) === value);
    }
    rig.plant.device("plc").powered = false;
    await rig.isIn("down");
    await waitFor(() => gateway.devices()[0].state === "down");
    const from = host.messages.length;
    cable.mend();
    const { metrics } = await host.next("DDATA", { device: "plc", from, where: holds(11) });
    assert.ok(metrics.every(({ isHistorical }) => isHistorical));
    const isStale = ({ value, properties }) => value === 22 && properties?.Quality.value === 500;
    await host.next("DDATA", { device: "plc", from, where: ({ metrics }) => metrics.some(isStale) });
    await host.next("DDEATH", { device: "plc", from });
    const death = await host.next("NDEATH", { from: 0 });
    assert.ok(bdSeqOf(await host.next("NBIRTH", { from })) > bdSeqOf(death));
  },
);

testUnless(noMosquitto, "births wait for the primary host, and the node leaves when it goes offline", async () => {
  await using rig = await startUpstreamPlant();
  await using host = await startHost(rig.broker.url);
  await host.state({ online: false, timestamp: 5 });
  await rig.start({ format: "sparkplug", primary_host: "scada" });
  await rig.isIn("waiting");
  await host.state({ online: true, timestamp: 4 });
  await host.state("not a state");
  assert.deepEqual(host.messages, []);
  await host.state({ online: true, timestamp: 6 });
  await host.next("DBIRTH", { device: "plc", from: 0 });
  await host.state({ online: false, timestamp: 6 });
  assert.equal(bdSeqOf(await host.next("NDEATH", { from: 0 })), 0);
  await rig.isIn("waiting");
  assert.equal(host.messages.filter(({ kind }) => kind === "NBIRTH").length, 1);
});

testUnless(
  noMosquitto,
  "a replay vouches for nothing before the gateway's start, when it may have been off",
  async () => {
    await using rig = await startUpstreamPlant();
    const first = await rig.start({ format: "sparkplug" });
    await rig.isIn("publishing");
    await first.close();
    await using host = await startHost(rig.broker.url);
    const startMs = Date.now();
    await rig.start({ format: "sparkplug" });
    const vouched = async (from) => {
      const told = await host.next("NDATA", { from, where: (message) => metric(message, "Twinline/Replayed") });
      return JSON.parse(metric(told, "Twinline/Replayed").value);
    };
    await vouched(0);
    const asked = host.messages.length;
    await host.send(undefined, [
      { name: "Node Control/Rebirth", type: "Boolean", value: true },
      { name: "Twinline/Replay", type: "String", value: JSON.stringify({ sinceMs: startMs - 60_000 }) },
    ]);
    const { sinceMs, births } = await vouched(asked);
    assert.deepEqual([sinceMs >= startMs, births], [true, 1]);
  },
);
