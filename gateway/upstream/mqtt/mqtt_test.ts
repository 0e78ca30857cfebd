import assert from "node:assert/strict";
import { HOUR_MS } from "../../../data/history/layout.ts";
import { brokerKeys } from "../../../tests/support/broker_keys.ts";
import { jsonSubscriber, noMosquitto, sampleText } from "../../../tests/support/mosquitto.ts";
import { freePort } from "../../../tests/support/site_of.ts";
import { lacks, testUnless } from "../../../tests/support/skip.ts";
import { waitFor } from "../../../tests/support/wait.ts";
import { startUpstreamPlant } from "./test_plant.ts";

const ORDERS = "twinline/test/system/orders";

/** Sends an order, and gives its outcome. */
async function ask(seen, order, options) {
  const { length } = seen.system.outcomes;
  const text = typeof order === "string" ? order : JSON.stringify({ id: `${length}`, time: new Date(), ...order });
  await seen.publishAsync(ORDERS, text, { qos: 1, ...options });
  return await waitFor(() => seen.system.outcomes[length]);
}

testUnless(
  noMosquitto,
  "chosen tags, alarms and device state are published, by the first broker that answers",
  async () => {
    await using rig = await startUpstreamPlant();
    await using seen = await jsonSubscriber(rig.broker.url);
    const url = [`mqtt://127.0.0.1:${await freePort()}`, rig.broker.url];
    const gateway = await rig.start({ url, tags: "plc.*", except: "*.secret" }, { history: false });
    const view = await rig.isIn("publishing");
    assert.deepEqual([view.broker, view.stored, view.backlog], [rig.broker.url, false, undefined]);
    rig.plant.set("plc.level", 95.5);
    const { topic, samples } = await waitFor(() => seen.batches.find(({ samples }) => samples.at(-1).value === 95.5));
    const { changed: time } = gateway.tags.reading(gateway.tags.find("plc.level"));
    assert.deepEqual([topic, samples.at(-1)], ["twinline/test/plc", {
      tag: "plc.level",
      value: 95.5,
      quality: "good",
      time,
    }]);
    const tags = () => [...new Set(seen.batches.flatMap(({ samples }) => samples.map(({ tag }) => tag)))].sort();
    await waitFor(() => tags().length >= 3);
    assert.deepEqual(tags(), ["plc.count", "plc.level", "plc.setpoint"]);
    await waitFor(() => seen.system.alarms.some(({ alarms }) => alarms.some(({ id }) => id === "plc.level:high")));
    assert.equal(seen.system.alarms[0].all, true);
    assert.match((await ask(seen, { tag: "plc.setpoint", value: 1 })).error, /add write to allow/);
    await gateway.apply(await rig.siteWith(undefined));
    assert.equal(gateway.mqtt.view(), undefined);
    await waitFor(() => seen.system.status.at(-1).online === false);
  },
);

testUnless(noMosquitto, "an order is checked, journalled and answered, and never carried out twice", async () => {
  await using rig = await startUpstreamPlant();
  await using seen = await jsonSubscriber(rig.broker.url);
  const mqtt = { allow: ["write", "command", "acknowledge"], except: "plc.secret", order_age: "2m" };
  const gateway = await rig.start(mqtt);
  await rig.isIn("publishing");
  // Its sender's clock is ahead, so only its id can tell the next run that it is old.
  const write = { id: "w", time: new Date(Date.now() + 100_000), user: "kim", tag: "plc.setpoint", value: -7 };
  assert.deepEqual(await ask(seen, write, { retain: true }), { id: "w", outcome: "done" });
  assert.deepEqual(await ask(seen, write), { id: "w", outcome: "done" });
  for (const other of [{ value: 8 }, { time: new Date() }]) {
    assert.match((await ask(seen, { ...write, ...other })).error, /an earlier order had this id/);
  }
  assert.equal(rig.plant.get("plc.setpoint"), -7);
  for (
    const [order, error] of [
      [{ tag: "plc.setpoint", value: 101 }, /100/],
      [{ tag: "plc.level", value: 1 }, /not writable/],
      [{ tag: "plc.secret", value: 1 }, /not among the tags/],
      [{ tag: "plc.setpoint", value: 1, time: new Date(Date.now() - HOUR_MS) }, /check both clocks/],
      [{ tag: "plc.setpoint", value: 1, time: new Date(Date.now() - 100_000) }, /before the gateway connected/],
      [{ tag: "plc.setpoint", value: 1, time: undefined }, /an order is JSON/],
      [{ tag: "plc.setpoint", value: 1, time: Date.now() }, /ISO 8601 with its zone/],
      [{ tag: "plc.setpoint", value: 1, time: "2026-01-31T09:00:00" }, /ISO 8601 with its zone/],
      [{ acknowledge: "nothing:high" }, /no alarm/],
      ["{", /an order is JSON/],
    ]
  ) assert.match((await ask(seen, order)).error, error);
  assert.equal((await ask(seen, { device: "mixer", command: "stop" })).outcome, "done");
  assert.deepEqual(await rig.journalled("command"), [["mqtt", "mixer", "stop"]]);
  rig.plant.set("plc.level", 95);
  await waitFor(() => gateway.alarms.get("plc.level:high"));
  assert.equal((await ask(seen, { acknowledge: "plc.level:high", user: "lee" })).outcome, "done");
  assert.equal(gateway.alarms.get("plc.level:high").user, "mqtt:lee");

  await seen.publishAsync(ORDERS, JSON.stringify({ ...write, id: "kept", value: 3 }), { qos: 1, retain: true });
  await waitFor(() => seen.system.outcomes.at(-1).id === "kept");
  await rig.start(mqtt);
  await rig.isIn("publishing");
  const again = await ask(seen, write);
  assert.deepEqual([again.id, again.outcome], ["w", "unknown"]);
  assert.deepEqual(await rig.journalled("write"), [["mqtt:kim", "plc.setpoint", -7], ["mqtt:kim", "plc.setpoint", 3]]);
});

testUnless(noMosquitto, "late samples become owed, and a purge of what is owed raises an alarm", async () => {
  await using rig = await startUpstreamPlant();
  await using seen = await jsonSubscriber(rig.broker.url);
  const nowMs = Date.now();
  await rig.store.journal.putLatest({ "mqtt/owed": { stretches: [], fromMs: nowMs - 5 * HOUR_MS } });
  const gateway = await rig.start({});
  await waitFor(() => gateway.alarms.get("system.mqtt:purged")?.active && gateway.mqtt.view().backlog.owedMs === 0);
  rig.store.history.append(gateway.tags.find("plc.count"), nowMs - HOUR_MS, 42, 0);
  const late = { tag: "plc.count", time: new Date(nowMs - HOUR_MS).toISOString(), value: 42, quality: "good" };
  await waitFor(() => seen.samples.has(sampleText(late)));
  assert.equal(seen.batches.findLast(({ samples }) => samples[0].value === 42).backlog, true);
});

testUnless(
  noMosquitto ?? lacks("openssl"),
  "TLS checks both certificates, and a password comes from a file",
  async () => {
    using keys = await brokerKeys({ client: "gateway", user: "twinline" });
    const { port, at } = keys;
    await using rig = await startUpstreamPlant(keys.settings);
    const mqtt = {
      url: `mqtts://127.0.0.1:${port}`,
      user: "twinline",
      password_file: keys.write("password", "wrong\n"),
      cert_file: at("gateway.pem"),
      key_file: at("gateway.key"),
    };
    const gateway = await rig.start(mqtt);
    const fails = (reason) => waitFor(() => reason.test(gateway.mqtt.view().reason), { what: reason });
    await fails(/TLS failed/);
    await gateway.apply(await rig.siteWith({ ...mqtt, ca_file: at("ca.pem") }));
    await fails(/refused the sign-in/);
    keys.write("password", "sesame\n");
    await rig.isIn("publishing");
    const bare = { url: mqtt.url, ca_file: at("ca.pem"), user: "twinline", password_env: "TWINLINE_TEST_UNSET" };
    await gateway.apply(await rig.siteWith(bare));
    await fails(/TWINLINE_TEST_UNSET is not set/);
    await gateway.apply(await rig.siteWith({ url: `mqtt://127.0.0.1:${port}` }));
    await waitFor(() => gateway.alarms.get("system.mqtt:lost")?.active);
  },
);
