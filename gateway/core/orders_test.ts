import assert from "node:assert/strict";
import { startPlant } from "../../tests/support/plant.ts";
import { Deadline } from "./deadline/deadline.ts";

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

Deno.test("a write to a device that has fallen silent is not sent, and its reason is that silence", async () => {
  await using meter = await startMeter();
  meter.plant.device("m").powered = false;
  await meter.until(() => meter.read("m.limit").quality !== "good");
  for (let tries = 0; tries < 20; tries++, await meter.clock.advance(170)) {
    const { outcome, error } = await meter.write("m.limit", 1);
    assert.equal(outcome, "not_sent");
    assert.match(error, /^(the device does not answer|timeout: no answer)/);
  }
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

Deno.test("an order that was accepted before a freeze is not sent after it", async () => {
  await using meter = await startMeter();
  meter.gateway.journal.append = () => new Promise(() => {});
  const writing = meter.gateway.write({ tag: "m.limit", value: 1, user: "test" });
  meter.clock.freeze(2000);
  assert.partialDeepStrictEqual(await meter.settle(writing), { outcome: "not_sent", errorCode: "deadline.frozen" });
  assert.equal(meter.plant.device("m").writeCount, 0);
});

Deno.test("just after a freeze, only the gateway's own orders go out", async () => {
  await using meter = await startMeter();
  const { gateway, clock, settle } = meter;
  const order = () => ({ tag: "m.limit", value: 1, user: "test", deadline: new Deadline(gateway) });
  clock.freeze(1500);
  const early = order();
  assert.equal((await meter.write("m.limit", 1)).outcome, "done");
  await clock.advance(600);
  assert.equal((await settle(gateway.write(early))).outcome, "not_sent");
  assert.equal((await settle(gateway.write(order()))).outcome, "done");
});

Deno.test("an order's life counts from its arrival, and its sender may shorten it", async () => {
  await using meter = await startMeter();
  const after = async (ms, terms) => {
    const deadline = new Deadline(meter.gateway, terms);
    await meter.clock.advance(ms);
    return (await meter.settle(meter.gateway.write({ tag: "m.limit", value: 1, user: "test", deadline }))).errorCode;
  };
  assert.deepEqual(
    [await after(1000), await after(1000, { expiresInMs: 900 }), await after(9000, { expiresInMs: 60_000 })],
    [undefined, "deadline.expired", "deadline.tooOld"],
  );
});
