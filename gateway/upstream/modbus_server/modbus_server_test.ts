import assert from "node:assert/strict";
import { JournalFile } from "../../../data/journal/journal_file.ts";
import { modbusClient } from "../../../tests/support/modbus_client.ts";
import { startPlant } from "../../../tests/support/plant.ts";
import { siteOf } from "../../../tests/support/site_of.ts";
import { waitFor } from "../../../tests/support/wait.ts";
import { startPair } from "../../redundancy/replication/test_pair.ts";

const TAGS = {
  level: { address: "holding:0", type: "int16", scale: 0.1, alarm: { high: 90 } },
  flow: { address: "holding:2", type: "float32", writable: true, min: 0, max: 100 },
  limit: { address: "holding:4", writable: true, max: 50 },
  name: { address: "holding:10", type: "string", length: 4 },
  run: { address: "coil:0", writable: true },
};
const WRITES = { writes: true, clients: ["127.0.0.0/31"] };

const sourceOf = (server, tags = TAGS) => ({
  devices: { plc: { driver: "modbus", line: "tcp://127.0.0.1:1502", scan: "100ms", tags } },
  modbus_server: { listen: "127.0.0.1:0", ...server },
});

async function start(server, tags) {
  const values = { level: -1.5, flow: 1.5, limit: 7, name: "abc", run: true };
  const prepare = (plant) => tags ?? Object.entries(values).forEach(([tag, value]) => plant.set(`plc.${tag}`, value));
  const rig = await startPlant(sourceOf(server, tags), { prepare });
  await rig.clock.advance(1000);
  const { modbusServer } = rig.gateway;
  const connect = (options) => modbusClient(modbusServer.view().listening[0], options);
  /** Lets simulated time pass until a real socket has its answer. */
  async function answered(asking) {
    let answer;
    asking.then((given) => answer = given);
    return await waitFor(async () => (await rig.clock.advance(100), answer));
  }
  const writes = async () =>
    (await rig.gateway.journal.entries({ kinds: ["write"], limit: 99 })).filter(({ data }) => data.outcome);
  return { ...rig, modbusServer, connect, answered, writes };
}

Deno.test("tags, alarms, devices and the node are read, and nothing is written unless that is enabled", async () => {
  const map = { "up:plc": "auto", "alarm:plc.level:high": "auto", "node:role": "input:0", "node:counter": "input:2" };
  await using rig = await start({ map });
  using client = await rig.connect();
  assert.deepEqual(await client.read(3, 0, 7), [0xfff1, 0x3fc0, 0, 7, 0x6162, 0x6300, 0]);
  assert.deepEqual([await client.read(1, 0), await client.read(2, 0, 2), await client.read(4, 0, 3)], [[1], [0b01], [
    1,
    0,
    1,
  ]]);
  assert.deepEqual([await client.read(3, 900), await client.read(3, 0, 126), await client.read(3, 65_535, 2)], [
    2,
    3,
    2,
  ]);
  assert.deepEqual([await client.write(3, [1]), await client.ask(17, [])], [1, 1]);
  rig.plant.set("plc.level", 95);
  await rig.clock.advance(1000);
  assert.deepEqual([await client.read(2, 0, 2), await client.read(4, 2)], [[0b11], [2]]);
  await rig.plant.line("plc").unplug();
  await rig.clock.advance(10_000);
  assert.deepEqual([await client.read(3, 0), await client.read(2, 0)], [0x0b, [0]]);
});

Deno.test("last_value keeps a stale value beside its quality bit, which also falls when a value does not fit", async () => {
  const map = { "plc.level": { at: "holding:0", type: "uint16" }, "plc.flow": "holding:1" };
  await using rig = await start({ not_good: "last_value", word_order: "low-first", auto: false, map });
  using client = await rig.connect();
  assert.deepEqual([await client.read(3, 0, 3), await client.read(2, 0, 2)], [[0, 0, 0x3fc0], [0b10]]);
  await rig.plant.line("plc").unplug();
  await rig.clock.advance(10_000);
  assert.deepEqual([await client.read(3, 1, 2), await client.read(2, 0, 2)], [[0, 0x3fc0], [0]]);
});

Deno.test("with last_value, the old address of a tag that has moved is refused, since its bit stays 1", async () => {
  const server = { not_good: "last_value" };
  const { level, limit } = TAGS;
  await using rig = await start(server, { level, limit });
  using client = await rig.connect();
  await rig.gateway.apply(await siteOf(sourceOf(server, { level: { ...level, modbus_type: "float32" } })));
  await rig.clock.advance(1000);
  assert.deepEqual([await client.read(3, 0), await client.read(3, 1), await client.read(2, 0, 2)], [2, [0], [0b01]]);
});

Deno.test("a write covers whole tags, is checked as a whole, and is journalled with the client's address", async () => {
  await using rig = await start(WRITES);
  using client = await rig.connect();
  const refused = [[1, [0x4000]], [2, [0, 1]], [0, [1]], [1, [0x4000, 0, 51]], [1, [0x7fc0, 0]], [3, [1, 0x6162, 0]]];
  const answers = [];
  for (const [start, values] of refused) answers.push(await client.write(start, values));
  assert.deepEqual([answers, await rig.writes()], [[2, 2, 2, 3, 3, 2], []]);
  const [first, second] = [client.write(1, [0x4000, 0, 50]), client.write(3, [1])];
  assert.deepEqual([await second, await rig.answered(first)], [6, "done"]);
  assert.deepEqual([...await rig.answered(client.ask(5, [0, 0]))], [0, 0, 0, 0]);
  assert.deepEqual((await rig.writes()).map(({ key, user, data }) => [key, user, data.value, data.outcome]), [
    ["plc.run", "modbus 127.0.0.1", false, "done"],
    ["plc.limit", "modbus 127.0.0.1", 50, "done"],
    ["plc.flow", "modbus 127.0.0.1", 2, "done"],
  ]);
});

Deno.test("a write that is blocked, or has no line, is answered as not sent", async () => {
  await using rig = await start(WRITES);
  using client = await rig.connect();
  await rig.gateway.maintenance.switchReadOnly(true, "kim");
  assert.equal(await rig.answered(client.write(3, [1])), 0x0a);
  await rig.gateway.maintenance.switchReadOnly(false, "kim");
  await rig.plant.line("plc").unplug();
  await rig.clock.advance(10_000);
  assert.equal(await rig.answered(client.write(3, [1])), 0x0a);
});

Deno.test("strangers, surplus clients and noise are turned away, and a silent client makes way", async () => {
  await using rig = await start({ ...WRITES, max_clients: 2 });
  using stranger = await rig.connect({ from: "127.0.0.2" });
  await stranger.closed;
  using noisy = await rig.connect();
  noisy.socket.write(Uint8Array.of(9, 9, 9, 9, 0, 1, 0, 0, 0, 6, 1, 6, 0, 3, 0, 1));
  await noisy.closed;
  using silent = await rig.connect();
  using busy = await rig.connect();
  using surplus = await rig.connect();
  await surplus.closed;
  await rig.clock.advance(11_000);
  const many = await rig.answered(Promise.all(Array.from({ length: 500 }, () => busy.read(3, 3))));
  assert.deepEqual(new Set(many.flat()), new Set([7]));
  using newcomer = await rig.connect();
  await silent.closed;
  assert.deepEqual(await newcomer.read(3, 3), [7]);
  const { refused, dropped } = rig.modbusServer.view().counters;
  assert.deepEqual([refused, dropped, await rig.writes()], [2, 1, []]);
});

Deno.test("addresses follow a rename, outlast a removal until released, and wait for the journal", async () => {
  await using rig = await start({}, { a: "holding:0", b: "holding:1" });
  using client = await rig.connect();
  const places = () => rig.modbusServer.map.slots.map(({ name, retired }) => retired ? "-" : name).join(" ");
  const change = async (names) =>
    rig.settle(
      rig.gateway.apply(await siteOf(sourceOf({}, Object.fromEntries(names.map((name) => [name, "holding:5"]))))),
    );
  rig.modbusServer.rename({ renames: [{ from: "plc.b", to: "plc.bee" }] });
  await change(["c", "bee"]);
  assert.deepEqual([places(), await client.read(3, 0, 3)], ["- plc.bee plc.c", 2]);
  await rig.modbusServer.release("kim");
  const { append } = rig.gateway.journal;
  rig.gateway.journal.append = () => Promise.reject(new Error("the disk is full"));
  await change(["d", "c", "bee"]);
  assert.equal(places(), "plc.bee plc.c");
  assert.match(rig.gateway.alarms.get("system.modbus_server:fault").message, /disk is full/);
  rig.gateway.journal.append = append;
  await rig.until(() => !rig.gateway.alarms.get("system.modbus_server:fault").active);
  assert.equal(places(), "plc.d plc.bee plc.c");
});

Deno.test("a rename moves no other tag whose name starts alike, and takes a device's alarm along", async () => {
  const map = { "alarm:device.plc:lost": "auto" };
  await using rig = await start({ map }, { pump: "holding:0", "pump.speed": "holding:1" });
  const { devices: { plc }, ...rest } = sourceOf({ map: { "alarm:device.b:lost": "auto" } }, {
    motor: "holding:0",
    "pump.speed": "holding:1",
  });
  rig.modbusServer.rename({ renames: [{ from: "plc.pump", to: "plc.motor" }] });
  rig.modbusServer.rename({ renames: [{ from: "plc", to: "b" }] });
  await rig.answered(rig.gateway.apply(await siteOf({ ...rest, devices: { b: plc } })).then(() => true));
  assert.deepEqual(rig.modbusServer.map.slots.map(({ name, start }) => [name, start]), [["b.motor", 0], [
    "b.pump.speed",
    1,
  ], ["alarm:device.b:lost", 0]]);
});

Deno.test("after the journal was lost, no address is assigned until an engineer asks for that", async () => {
  await using rig = await startPlant({ devices: sourceOf().devices });
  const { journal, modbusServer } = rig.gateway;
  await journal.append([{ kind: "journal", key: "damaged", data: {} }]);
  await rig.settle(rig.gateway.apply(await siteOf(sourceOf())));
  using client = await modbusClient(modbusServer.view().listening[0]);
  assert.equal(await client.read(3, 3), 6);
  assert.match(modbusServer.view().problems[0], /lost with the journal/);
  await modbusServer.release("kim");
  assert.deepEqual([modbusServer.view().served, modbusServer.view().problems], [5, []]);
});

Deno.test("both nodes of a pair serve one map, and only the active one writes", async () => {
  const source = sourceOf({ ...WRITES, map: { "node:role": "input:0", "up:plc": "input:1" } });
  await using pair = await startPair(source, { prepare: (plant) => plant.set("plc.limit", 7) });
  await pair.inSync();
  using north = await modbusClient(pair.north.gateway.modbusServer.view().listening[0]);
  using south = await modbusClient(pair.south.gateway.modbusServer.view().listening[0]);
  assert.deepEqual([await north.read(4, 0, 2), await south.read(4, 0, 2), await south.read(3, 3)], [[1, 1], [2, 1], [
    7,
  ]]);
  assert.equal(await south.write(3, [1]), 0x0a);
  for (const { gateway } of pair.nodes) await gateway.modbusServer.close();
});

Deno.test("a new standby is busy until it has the map, and calls no address illegal", async () => {
  await using pair = await startPair(sourceOf({}));
  await pair.south.gateway.modbusServer.close();
  pair.kill(pair.south);
  pair.south.file.close();
  pair.south.file = new JournalFile(":memory:");
  await pair.start(pair.south);
  using south = await modbusClient(pair.south.gateway.modbusServer.view().listening[0]);
  assert.equal(await south.read(3, 0), 6);
  await pair.clock.advance(3000);
  assert.deepEqual(await south.read(3, 0), [0]);
  for (const { gateway } of pair.nodes) await gateway.modbusServer.close();
});

Deno.test("mistakes in the map are reported before anything runs", async () => {
  const tags = {
    row: { address: "holding:0", type: "float32", count: 2, modbus: "40001" },
    clash: { address: "holding:9", modbus: "holding:3" },
    wide: { address: "holding:9", modbus: "coil:0" },
    bit: { address: "coil:0", modbus: "holding:9.1" },
  };
  const map = {
    "plc.clsh": "auto",
    "up:pcl": "auto",
    "alarm:nothing": "auto",
    "alarm:plc.bit:on": "auto",
    "alarm:device.plc:down": "auto",
    "alarm:device.lpc:lost": "auto",
  };
  const { message } = await siteOf(sourceOf({ writes: true, map }, tags)).catch((error) => error);
  for (
    const part of [
      "plc.clash at holding:3 overlaps plc.row.1 at holding:2",
      "coil:0 is one bit",
      "not a whole register",
      "writes need a list of clients",
      "there is no tag plc.clsh",
      "there is no device pcl",
      "nothing is not an alarm",
      "no kind of tag alarm named on",
      "no kind of device alarm named down",
      "there is no device lpc",
    ]
  ) assert.ok(message.includes(part), `${part} in ${message}`);
});

Deno.test("a site is applied while the journal hangs, and only the addresses that change are busy", async () => {
  await using rig = await start(WRITES, { a: "holding:0", b: "holding:1" });
  using client = await rig.connect();
  const { journal } = rig.gateway;
  const [{ putFile }, healed] = [journal, Promise.withResolvers()];
  journal.putFile = (content) => healed.promise.then(() => putFile(content));
  const c = { address: "holding:2", modbus: "holding:1", writable: true };
  await rig.settle(
    rig.gateway.apply(
      await siteOf(sourceOf(WRITES, { a: "holding:0", c, b: { address: "holding:1", modbus: "holding:2" } })),
    ),
  );
  rig.plant.set("plc.b", 5);
  await rig.clock.advance(1000);
  const read = () => Promise.all([0, 1, 2].map((start) => client.read(3, start)));
  assert.deepEqual([await read(), await client.write(1, [1])], [[[0], 6, 6], 6]);
  healed.resolve();
  await rig.clock.advance(100);
  assert.deepEqual(await read(), [[0], [0], [5]]);
});

Deno.test("a connection that never asks is closed soon, and one that has asked much later", async () => {
  await using rig = await start();
  using silent = await rig.connect();
  using resting = await rig.connect();
  await resting.read(3, 3);
  await rig.clock.advance(35_000);
  await silent.closed;
  assert.deepEqual(await resting.read(3, 3), [7]);
  await rig.clock.advance(605_000);
  await resting.closed;
});
