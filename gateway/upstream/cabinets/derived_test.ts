import assert from "node:assert/strict";
import { noMosquitto, startMosquitto } from "../../../tests/support/mosquitto.ts";
import { siteOf } from "../../../tests/support/site_of.ts";
import { testUnless } from "../../../tests/support/skip.ts";
import { waitFor } from "../../../tests/support/wait.ts";
import { centralNode, foreignNode } from "./test_central.ts";

const cabinetAt = (line) => ({ driver: "sparkplug", line, options: { group: "works" } });
const flow = (value, more) => ({ name: "flow", type: "Double", value, ...more });

testUnless(noMosquitto, "a central node adds up its cabinets' tags, and has an alarm on the sum", async () => {
  await using broker = await startMosquitto();
  await using central = await centralNode();
  const gateway = await central.start({
    devices: { "boiler-house": cabinetAt(broker.url), oven: cabinetAt(broker.url) },
    derived: {
      flow: { expression: "boiler-house.pump.flow + oven.pump.flow", alarm: { high: 10 } },
      batch: "oven.pump.batch + 1",
    },
  });
  assert.equal(central.read("derived.flow").quality, "bad");
  const stamps = [];
  gateway.tags.subscribe((ids, utcMs) => ids.includes(gateway.tags.find("derived.flow")) && stamps.push(utcMs));
  const devices = { pump: [flow(1.5), { name: "batch", type: "String", value: "A12" }] };
  await using house = await foreignNode(broker.url, { name: "boiler-house", devices });
  await using oven = await foreignNode(broker.url, { name: "oven", devices });
  await central.reads("derived.flow", 3);
  assert.match(central.read("derived.batch").reason, /oven.pump.batch is a string/);
  assert.equal(central.read("derived.batch").quality, "bad");

  const earlyMs = Date.now();
  await waitFor(() => Date.now() > earlyMs);
  house.send("DATA", "pump", [flow(4)]);
  await central.reads("derived.flow", 5.5);
  oven.send("DATA", "pump", [flow(8, { timestamp: earlyMs })]);
  await central.reads("derived.flow", 12);
  assert.deepEqual(stamps, stamps.toSorted(), "a cabinet whose clock is behind does not turn the sum's time back");
  assert.equal(gateway.alarms.get("derived.flow:high").active, true);
  await oven[Symbol.asyncDispose]();
  await central.reads("derived.flow", 12, "stale");
});

Deno.test("a total of a cabinet's tag is left to the cabinet", async () => {
  const site = { devices: { oven: cabinetAt("mqtt://127.0.0.1:1883") }, derived: { gas: { counter: "oven.gas.m3" } } };
  await assert.rejects(siteOf(site), /total it there/);
});
