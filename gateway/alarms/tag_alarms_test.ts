import assert from "node:assert/strict";
import { plcSite, startAlarmPlant } from "./test_plant.ts";

const level = (alarm) => plcSite({ level: { address: "holding:0", unit: "%", description: "Drum level", alarm } });
const active = ({ gateway }) => gateway.alarms.list().filter(({ active }) => active).map(({ kind }) => kind).sort();

Deno.test("limits are reached at their value, and left past the deadband", async () => {
  const site = level({ low_low: 5, low: 10, high: 90, high_high: 95, deadband: 2, priority: "high" });
  await using bench = await startAlarmPlant(site, { prepare: (plant) => plant.set("plc.level", 50) });
  const walk = [[89], [90, "high"], [95, "high", "high_high"], [88, "high"], [87], [89], [5, "low", "low_low"], [13]];
  for (const [value, ...kinds] of walk) {
    await bench.set("plc.level", value);
    assert.deepEqual(active(bench), kinds, `at ${value}`);
  }
  const { priority, message, messageKo, value } = bench.gateway.alarms.get("plc.level:high_high");
  assert.deepEqual({ priority, message, messageKo, value }, {
    priority: "critical",
    message: "Drum level is very high (limit 95 %)",
    messageKo: "Drum level 상상한 도달 (기준 95 %)",
    value: 95,
  });
  assert.deepEqual(["active", "unacknowledged"].map((count) => bench.read(`system.alarms.${count}`).value), [0, 4]);
});

Deno.test("bits alarm in either state, and each tag of a count on its own", async () => {
  await using bench = await startAlarmPlant(plcSite({
    leak: { address: "coil:0", count: 3, alarm: { state: true } },
    flame: { address: "coil:9", alarm: { state: false } },
  }));
  await bench.set("plc.leak.1", true);
  assert.deepEqual(bench.states(), { "plc.flame:state": "unacknowledged", "plc.leak.1:state": "unacknowledged" });
});

Deno.test("a delay starts again when the condition is interrupted", async () => {
  await using bench = await startAlarmPlant(level({ high: 90, on_delay: "2s", off_delay: "5s" }));
  const walk = [[95, 1500], [50, 300], [95, 1900], [96, 300, "high"], [50, 4000, "high"], [95, 300, "high"]];
  for (const [value, waitMs, ...kinds] of [...walk, [50, 4900, "high"], [50, 300]]) {
    await bench.set("plc.level", value, waitMs);
    assert.deepEqual(active(bench), kinds, `${waitMs} ms at ${value}`);
  }
});

Deno.test("a rate alarm sees a fast move either way, ends by itself, and ignores a jump across a gap", async () => {
  await using bench = await startAlarmPlant(level({ rate: 10, rate_per: "2s" }));
  for (let value = 0; value <= 80; value += 2) await bench.set("plc.level", value, 500);
  assert.deepEqual(bench.states(), {});
  for (const value of [76, 72, 68]) await bench.set("plc.level", value);
  assert.deepEqual(active(bench), ["rate"]);
  await bench.clock.advance(2000);
  assert.deepEqual(active(bench), []);
  await bench.ask("plc.level:rate");
  await bench.plant.line("plc").unplug();
  await bench.set("plc.level", 500, 10_000);
  await bench.plant.line("plc").plug();
  await bench.until(() => bench.read("plc.level").value === 500);
  assert.equal(bench.gateway.alarms.get("plc.level:rate").state, "normal");
});

Deno.test("a restart and a stale value neither end an alarm nor raise it again", async () => {
  await using bench = await startAlarmPlant(level({ high: 90, deadband: 5, on_delay: "1s" }));
  await bench.set("plc.level", 95, 1500);
  await bench.ask("plc.level:high", { type: "acknowledge", comment: "on my way" });
  const before = JSON.stringify(bench.gateway.alarms.get("plc.level:high"));
  await bench.restart(() => bench.plant.line("plc").unplug());
  await bench.set("plc.level", 87, 20_000);
  await bench.plant.line("plc").plug();
  await bench.clock.advance(20_000);
  assert.equal(JSON.stringify(bench.gateway.alarms.get("plc.level:high")), before);
  await bench.restart(() => bench.plant.set("plc.level", 50));
  await bench.clock.advance(500);
  assert.deepEqual(bench.states(), { "device.plc:lost": "returned" });
});

Deno.test("a new site file moves, rewords and removes limits", async () => {
  await using bench = await startAlarmPlant(level({ high: 90, high_high: 94 }));
  await bench.set("plc.level", 95);
  await bench.change(level({ high: 80, message: "Open the drain" }));
  assert.deepEqual(bench.states(), { "plc.level:high": "unacknowledged", "plc.level:high_high": "returned" });
  assert.equal(bench.gateway.alarms.get("plc.level:high").message, "Open the drain");
  await bench.change(plcSite({ other: "holding:1" }));
  assert.deepEqual(active(bench), []);
  assert.deepEqual(await bench.events(), ["raised", "raised", "returned", "returned"]);
});

Deno.test("states that are restored while it runs are held against the values again", async () => {
  await using bench = await startAlarmPlant(level({ high: 90 }));
  await bench.set("plc.level", 95);
  const [raised] = await bench.gateway.journal.state("alarm");
  await bench.set("plc.level", 50);
  await bench.gateway.journal.append([raised]);
  await bench.gateway.alarms.restore();
  assert.deepEqual(bench.states(), { "plc.level:high": "returned" });
});

Deno.test("a limit that has never been reached can be shelved, and stays so across a restart", async () => {
  await using bench = await startAlarmPlant(level({ high: 90, high_high: 95 }));
  assert.deepEqual([...bench.gateway.alarms.allIds()], [
    "plc.level:high_high",
    "plc.level:high",
    "device.plc:lost",
    "device.plc:unread",
  ]);
  assert.equal(bench.gateway.alarms.get("plc.level:low"), undefined);
  assert.equal(await bench.ask("plc.level:high"), 0);
  assert.equal(await bench.ask("plc.level:high", { type: "shelve", forMs: 60_000 }), 1);
  await bench.restart();
  assert.equal(bench.gateway.alarms.get("plc.level:high").neverRaised, true);
  await bench.set("plc.level", 92);
  assert.deepEqual(bench.states(), { "plc.level:high": "shelved" });
  await bench.clock.advance(61_000);
  assert.deepEqual(bench.states(), { "plc.level:high": "unacknowledged" });
  assert.equal(bench.gateway.alarms.get("plc.level:high").neverRaised, undefined);
  assert.deepEqual(await bench.events(), ["shelved", "raised", "restored"]);
});

Deno.test("a shelving lasts its own time, though the clock steps", async () => {
  await using bench = await startAlarmPlant(plcSite({ leak: { address: "coil:0", alarm: { state: true } } }));
  await bench.set("plc.leak", true);
  for (const stepMs of [-9 * 3_600_000, 9 * 3_600_000]) {
    await bench.ask("plc.leak:state", { type: "shelve", forMs: 60_000 });
    bench.clock.step(stepMs);
    await bench.clock.advance(55_000);
    assert.equal(bench.states()["plc.leak:state"], "shelved");
    await bench.clock.advance(7000);
    assert.equal(bench.states()["plc.leak:state"], "unacknowledged");
  }
  await bench.ask("plc.leak:state", { type: "shelve", forMs: 60_000 });
  await bench.restart(() => bench.clock.step(-10 * 86_400_000));
  await bench.clock.advance(2000);
  assert.equal(bench.states()["plc.leak:state"], "unacknowledged");
});

Deno.test("a clean stop keeps a chattering alarm's count and state, and its note", async () => {
  await using bench = await startAlarmPlant(level({ high: 90 }));
  for (let count = 0; count < 45; count++) for (const value of [95, 50]) await bench.set("plc.level", value);
  await bench.ask("plc.level:high", { type: "note", comment: "loose wire" });
  await bench.restart();
  assert.equal((await bench.entries("alarm")).reduce((sum, { raises = 0 }) => sum + raises, 0), 45);
  assert.partialDeepStrictEqual(bench.gateway.alarms.get("plc.level:high"), {
    state: "returned",
    note: { user: "kim", comment: "loose wire" },
  });
});
