import assert from "node:assert/strict";
import { plcSite, startAlarmPlant } from "./test_plant.ts";

const TAGS = {
  spare: "holding:0",
  speed: "holding:500",
  heat: { address: "holding:1000", alarm: { high: 90 } },
  leak: { address: "coil:0", alarm: { state: true } },
};
const SITE = { ...plcSite(TAGS), derived: { rpm: { expression: "plc.speed * 60", alarm: { high: 3000 } } } };

async function start() {
  const bench = await startAlarmPlant(SITE);
  const active = async () => {
    await bench.clock.advance(30_000);
    return bench.gateway.alarms.list().filter(({ active }) => active).map(({ source }) => source);
  };
  const refusing = (...tags) => (bench.plant.setHoles(tags.map((name) => `plc.${name}`)), active());
  return Object.assign(bench, { active, refusing });
}

Deno.test("each alarm that has no value to judge is an alarm, through a restart, unless it is set aside", async () => {
  await using bench = await start();
  assert.deepEqual(await bench.refusing("spare"), []);
  assert.deepEqual(await bench.refusing("leak"), ["system.unread.plc.leak"]);
  await bench.restart();
  await bench.ask("plc.heat:high", { type: "out_of_service" });
  assert.deepEqual(await bench.refusing("leak", "heat", "speed"), [
    "system.unread.plc.leak",
    "system.unread.derived.rpm",
  ]);
  assert.deepEqual(await bench.refusing(), []);
  assert.deepEqual(await bench.events(), ["raised", "out_of_service", "raised", "returned", "returned"]);
});

Deno.test("a device that refuses every read is one alarm, and one that is lost has only that of its loss", async () => {
  await using bench = await start();
  assert.deepEqual(await bench.refusing(...Object.keys(TAGS)), ["device.plc"]);
  assert.match(
    bench.gateway.alarms.get("device.plc:unread").message,
    /^plc answers, but gives no good value: .*address/,
  );
  assert.deepEqual(await bench.refusing(), []);
  await bench.plant.line("plc").unplug();
  await bench.active();
  assert.deepEqual(bench.states(), { "device.plc:unread": "returned", "device.plc:lost": "unacknowledged" });
});
