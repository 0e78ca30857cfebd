import assert from "node:assert/strict";
import { SECOND, startTotals } from "./test_site.ts";

Deno.test("an expression follows its sources at once, and never shows a mix of old and new", async () => {
  const derived = { zero: "derived.twice - 2 * plc.flow", twice: "plc.flow * 2", hot: "plc.온도 > 5 and plc.pump-on" };
  await using t = await startTotals({ derived }, { values: { 온도: 7, "pump-on": true } });
  for (const flow of [1, 5, 9]) await t.set("flow", flow);
  assert.deepEqual(["twice", "hot"].map(t.value), [18, true]);
  assert.deepEqual(t.store.samples.get("derived.zero").filter((s) => s.quality === "good").map((s) => s.value), [0]);
  assert.equal(t.store.samples.get("derived.twice").at(-1).timeMs, t.store.samples.get("plc.flow").at(-1).timeMs);
});

Deno.test("bad and stale quality carry through a chain, with the first cause as the reason", async () => {
  await using t = await startTotals({ derived: { ratio: "100 / plc.flow", more: "derived.ratio + 1" } });
  const more = () => [t.read("more").value, t.read("more").quality, t.read("more").reason];
  await t.set("flow", 0);
  assert.deepEqual(more(), [null, "bad", "derived.ratio is bad: division by zero"]);
  await t.set("flow", 4);
  assert.deepEqual(more(), [26, "good", undefined]);
  await t.plant.line("plc").unplug();
  await t.clock.advance(20 * SECOND);
  assert.match(more().join(), /^26,stale,plc\.flow is stale: /);
  assert.equal(t.read("more").time, t.gateway.tags.reading(t.gateway.tags.find("plc.flow")).time);
});

Deno.test("a derived tag has a deadband and alarms, and cannot be written", async () => {
  const derived = {
    twice: { expression: "plc.flow * 2", deadband: 5, alarm: { high: 10 } },
    water: { counter: "plc.pulses", day: { alarm: { high: 100 } } },
  };
  await using t = await startTotals({ derived });
  for (const flow of [0, 1, 2, 6]) await t.set("flow", flow);
  await t.set("pulses", 150);
  assert.deepEqual(t.store.samples.get("derived.twice").flatMap(({ value }) => value ?? []), [0, 12]);
  const alarms = t.gateway.alarms.list().map(({ source }) => source).sort();
  assert.deepEqual(alarms, ["derived.twice", "derived.water.day"]);
  const write = t.gateway.write({ tag: "derived.twice", value: 1, user: "test" });
  assert.equal((await t.clock.settle(write)).objection, "not_writable");
});

Deno.test("one of the gateway's own tags is bad until it exists, and is then followed", async () => {
  await using t = await startTotals({ derived: { next: "system.later + 1" } });
  assert.equal(t.read("next").reason, "there is no tag system.later");
  const { tags } = t.gateway;
  tags.set(tags.add({ name: "system.later", device: "system", type: "uint16" }, 0), 4);
  tags.commit(t.clock.utc());
  assert.equal(t.value("next"), 5);
});
