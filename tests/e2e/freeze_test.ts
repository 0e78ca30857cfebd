import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { foreignNode } from "../../gateway/upstream/cabinets/test_central.ts";
import { modbusClient } from "../support/modbus_client.ts";
import { noMosquitto, startMosquitto } from "../support/mosquitto.ts";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { notLinux, testUnless } from "../support/skip.ts";
import { reads, runGateway, scratchFolder } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

const FREEZE_MS = 6000;
const history = { min_free: "1MB" };

const plcOnFreePort = async () => ({
  driver: "modbus",
  line: `tcp://127.0.0.1:${await freePort()}`,
  scan: "100ms",
  stale_after: "2s",
  tags: { level: { address: "holding:0", modbus: 40001 } },
});

/** Stops a gateway for {@link FREEZE_MS}, and gives the stretch. `meanwhile` runs near its end. */
async function freeze(gateway, meanwhile) {
  gateway.signal("SIGSTOP");
  const fromMs = Date.now();
  try {
    await sleep(FREEZE_MS - 300);
    await meanwhile?.();
    await sleep(300);
    return { fromMs, toMs: Date.now() };
  } finally {
    gateway.signal("SIGCONT");
  }
}

/** When the history first has a tag as not good, from two seconds before a freeze to its end. */
async function staleAtMs(gateway, tag, { fromMs, toMs }) {
  const [from, to] = [fromMs - 2000, toMs].map((ms) => new Date(ms).toISOString());
  const { samples } = await gateway.api(`/api/history?tag=${tag}&from=${from}&to=${to}`);
  return Date.parse(samples.find(({ quality }) => quality !== "good")?.time) - fromMs;
}

const frozenAlarm = (gateway) =>
  waitFor(async () => (await gateway.api("/api/alarms")).find(({ id }) => id === "system.process:frozen"));

testUnless(notLinux ?? noMosquitto, "a freeze is stale in the history and in answers, and has an alarm", async (t) => {
  using folder = scratchFolder();
  await using broker = await startMosquitto();
  const flow = { name: "flow", type: "Int32", value: 5 };
  await using _node = await foreignNode(broker.url, { name: "pump", devices: { "": [flow] } });
  const plc = await plcOnFreePort();
  await using plant = await playSite({ devices: { plc } });
  plant.set("plc.level", 10);
  const cab = { driver: "sparkplug", line: broker.url, options: { group: "works", node: "pump" } };
  const listen = `127.0.0.1:${await freePort()}`;
  const derived = { twice: "plc.level * 2", sum: { rate: "plc.level", per: "1s" } };
  const brokers = { [broker.url]: { keep_alive: "2s" } };
  const site = { devices: { plc, cab }, brokers, derived, history, modbus_server: { listen, clients: "127.0.0.1" } };
  await using gateway = await runGateway(folder.write("site.yaml", site));
  const startMs = Date.now();
  await reads(gateway, "derived.twice", 20);
  await reads(gateway, "cab.flow", 5);
  using scada = await modbusClient(listen);
  await waitFor(async () => (await scada.read(3, 0))[0] === 10);

  let asked;
  const frozen = await freeze(gateway, () => {
    plant.set("plc.level", 11);
    asked = Promise.all([gateway.tag("plc.level"), gateway.tag("derived.twice"), scada.read(3, 0)]);
  });
  const [level, twice, register] = await asked;
  await reads(gateway, "plc.level", 11);
  await reads(gateway, "cab.flow", 5);

  await t.step("requests that waited get no old value as good", () => {
    assert.notDeepEqual([level.value, level.quality], [10, "good"]);
    assert.notDeepEqual([twice.value, twice.quality], [20, "good"]);
    assert.notDeepEqual(register, [10]);
  });
  for (const tag of ["plc.level", "derived.twice", "cab.flow"]) {
    await t.step(`${tag} is stale from when it ran out`, async () => {
      const atMs = await staleAtMs(gateway, tag, frozen);
      assert.ok(atMs > 0 && atMs < 2500, `stale after ${atMs} ms`);
    });
  }
  await t.step("a total leaves the freeze out", async () => {
    const { value } = await gateway.tag("derived.sum");
    assert.ok(value < 11 * (Date.now() - startMs - FREEZE_MS + 2500) / 1000, `the total is ${value}`);
  });
  await t.step("the alarm gives its length", async () => {
    assert.match((await frozenAlarm(gateway)).message, /frozen for [6-9] s/);
  });
});

testUnless(notLinux, "an active that froze leaves no mark in the pair's history, and the other tells", async () => {
  using folder = scratchFolder();
  const plc = await plcOnFreePort();
  await using plant = await playSite({ devices: { plc } });
  plant.set("plc.level", 10);
  folder.write("pair.key", "a key that only this test's two nodes share");
  const nodes = { north: { a: "127.0.71.1", sync: "127.0.72.1" }, south: { a: "127.0.71.2", sync: "127.0.72.2" } };
  const site = {
    devices: { plc },
    history,
    pair: { key_file: "pair.key", port: await freePort(), takeover: "1s", nodes },
  };
  const start = (node) => runGateway(folder.write(`${node}.yaml`, site), { args: ["--node", node] });
  await using north = await start("north");
  await reads(north, "plc.level", 10);
  await using south = await start("south");
  await waitFor(async () => (await south.api("/api/redundancy")).replication.live);
  const recordedMs = Date.now() + 2000;
  await waitFor(async () => Date.parse((await south.tag("plc.level")).time) > recordedMs);

  const frozen = await freeze(north, () => reads(south, "plc.level", 10));
  assert.match((await frozenAlarm(south)).message, /^north: Twinline was frozen for [6-9] s/);
  for (const node of [north, south]) await waitFor(async () => isNaN(await staleAtMs(node, "plc.level", frozen)));
});
