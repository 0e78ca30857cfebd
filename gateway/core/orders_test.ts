import assert from "node:assert/strict";
import { startPlant } from "../../tests/support/plant.ts";

async function startMeter() {
  const tags = { flow: "holding:0", limit: { address: "holding:1", scale: 0.1, writable: true, max: 50 } };
  const running = await startPlant({ devices: { m: { driver: "modbus", line: "tcp://192.0.2.1:502", tags } } });
  await running.until(() => running.read("m.limit").quality === "good");
  return running;
}

Deno.test("a write is in the journal before it is sent, and again with its outcome", async () => {
  await using meter = await startMeter();
  const seen = [];
  meter.gateway.journal.append = ([{ user, data }]) => {
    seen.push({ user, ...data, sent: meter.plant.device("m").writeCount });
    return Promise.resolve([]);
  };
  assert.equal((await meter.write("m.limit", 12.34)).outcome, "done");
  const order = { user: "test", value: 12.3, previous: 0 };
  assert.deepEqual(seen, [{ ...order, sent: 0 }, { ...order, outcome: "done", sent: 1 }]);
});

Deno.test("a journal that fails or hangs does not stop a write", async () => {
  await using meter = await startMeter();
  for (const append of [() => Promise.reject(new Error("the disk is full")), () => new Promise(() => {})]) {
    meter.gateway.journal.append = append;
    assert.equal((await meter.write("m.limit", 1)).outcome, "done");
  }
  assert.equal(meter.plant.device("m").writeCount, 2);
});

Deno.test("a write that fails a check never reaches the device", async () => {
  await using meter = await startMeter();
  for (const [tag, objection] of [["m.none", "not_found"], ["m.flow", "not_writable"], ["m.limit", "bad_value"]]) {
    assert.partialDeepStrictEqual(await meter.write(tag, 51), { outcome: "refused", objection });
  }
  assert.equal(meter.plant.device("m").writeCount, 0);
});
