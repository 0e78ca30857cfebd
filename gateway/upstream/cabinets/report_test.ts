import assert from "node:assert/strict";
import { noMosquitto, startMosquitto } from "../../../tests/support/mosquitto.ts";
import { testUnless } from "../../../tests/support/skip.ts";
import { waitFor } from "../../../tests/support/wait.ts";
import { centralNode, foreignNode } from "./test_central.ts";

const flow = (value, more) => ({ name: "flow", type: "Double", value, ...more });

testUnless(noMosquitto, "a report has the figures of two cabinets side by side, from their late history", async () => {
  await using broker = await startMosquitto();
  await using central = await centralNode();
  const cabinet = { driver: "sparkplug", line: broker.url, options: { group: "works" } };
  const gateway = await central.start({ timezone: "Asia/Seoul", devices: { press: cabinet, oven: cabinet } });
  await using press = await foreignNode(broker.url, { name: "press", devices: { pump: [flow(1)] } });
  await using oven = await foreignNode(broker.url, { name: "oven", devices: { pump: [flow(2)] } });
  await central.reads("press.pump.flow", 1);
  await central.reads("oven.pump.flow", 2);

  const hour = Temporal.Now.zonedDateTimeISO("Asia/Seoul").startOfDay().subtract({ hours: 15 });
  const at = (minutes, value) =>
    flow(value, { timestamp: hour.add({ minutes }).epochMilliseconds, isHistorical: true });
  press.send("DATA", "pump", [at(0, 10), at(15, 20), at(60, 99)]);
  oven.send("DATA", "pump", [at(0, 7), at(30, -1), at(40, 4), at(60, 99)]);

  const date = hour.toPlainDate();
  const request = { by: "hour", tags: ["press.pump.flow", "oven.pump.flow"], from: date, to: date };
  const cells = await waitFor(async () => {
    const { cells } = (await gateway.reports.make(request)).rows[hour.hour];
    return cells.every(({ state }) => state === "complete") && cells;
  }, { what: "09:00 to 10:00 is complete" });
  assert.deepEqual(cells.map(({ min, mean, max }) => [min, mean, max]), [[10, 17.5, 20], [-1, 4.66666667, 7]]);
});
