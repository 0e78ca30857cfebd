import assert from "node:assert/strict";
import { plcSite, startAlarmPlant } from "./test_plant.ts";

const ID = "plc.level:high";
const OURS = {
  message: "plc.level is high (limit 90)",
  messageKo: "plc.level 상한 도달 (기준 90)",
  messageCode: "alarms.high",
};
const wording = ({ message, messageKo, messageCode }) => ({ message, messageKo, messageCode });
const start = (alarm) =>
  startAlarmPlant(plcSite({ level: { address: "holding:0", alarm: { high: 90, ...alarm } } }), {
    prepare: (plant) => plant.set("plc.level", 95),
  });

/** The last entry of the alarm, with no code and with other Korean. */
async function uncoded(bench) {
  const fact = (await bench.entries("alarm")).at(-1);
  const { messageCode: _, ...alarm } = fact.alarm;
  return { ...fact, alarm: { ...alarm, messageKo: "plc.level 상한: high" } };
}

Deno.test("an alarm has its Korean and its code, in the journal too", async () => {
  await using bench = await start();
  assert.deepEqual(wording(bench.gateway.alarms.get(ID)), OURS);
  assert.deepEqual(wording((await bench.entries("alarm"))[0].alarm), OURS);
});

Deno.test("a user's own message has no code", async () => {
  await using bench = await start({ message: "Open the drain" });
  const own = { message: "Open the drain", messageKo: undefined, messageCode: undefined };
  assert.deepEqual(wording(bench.gateway.alarms.get(ID)), own);
});

Deno.test("an alarm that was stored with no code is worded anew, with no event and no entry", async () => {
  await using bench = await start();
  const { journal, alarms } = bench.gateway;
  const { time } = alarms.get(ID);
  const data = await uncoded(bench);
  await bench.restart(() =>
    journal.append([{ kind: "alarm", key: ID, data, state: "set", timeMs: bench.clock.utc() }])
  );
  await bench.clock.advance(5000);
  assert.partialDeepStrictEqual(bench.gateway.alarms.get(ID), { ...OURS, time, state: "unacknowledged" });
  assert.equal((await bench.events()).length, 2);
});

Deno.test("the other node's entry is not disputed for its Korean or its code", async () => {
  await using bench = await start();
  const data = await uncoded(bench);
  bench.gateway.alarms.merged({ entries: [{ kind: "alarm", key: ID, data, won: true, logical: Infinity }] });
  await bench.clock.advance(5000);
  assert.deepEqual(await bench.events(), ["raised"]);
  assert.deepEqual(wording(bench.gateway.alarms.get(ID)), OURS);
});

Deno.test("the gateway's own tags are described in Korean too", async () => {
  await using bench = await start();
  const { tags } = bench.gateway;
  assert.equal(tags.info(tags.find("system.alarms.active")).descriptionKo, "발생 중인 경보 수");
});
