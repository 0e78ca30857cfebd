import assert from "node:assert/strict";
import { MINUTE, SECOND, startWorks, worksOf } from "../control/test_plant.ts";

const MEMORY = {
  limit: { memory: 1.5, min: 0, max: 5, unit: "m" },
  mode: { memory: "Off", states: { 0: "Off", 1: "Day", 2: "Night" } },
  armed: { memory: false },
  low: "res.level < derived.limit",
};

Deno.test("a memory tag takes the one write path, and serves in an expression and as an alarm's limit", async () => {
  const site = worksOf({ derived: MEMORY });
  site.devices.res.tags.level.alarm = { low: "derived.limit" };
  await using works = await startWorks(site, { values: { "res.level": 2 } });
  for (const [tag, value] of [["limit", 6], ["limit", "x"], ["mode", 3], ["armed", 2]]) {
    assert.equal((await works.write(`derived.${tag}`, value)).objection, "bad_value");
  }
  assert.equal((await works.write("derived.low", true)).objection, "not_writable");
  assert.equal((await works.south.gateway.write({ tag: "derived.limit", value: 3, user: "kim" })).objection, "standby");
  await works.readOnly(true);
  assert.equal((await works.write("derived.limit", 3)).outcome, "not_sent");
  await works.readOnly(false);
  assert.equal(works.read("derived.low").value, false);
  assert.equal((await works.write("derived.limit", 3)).outcome, "done");
  assert.equal(works.read("derived.low").value, true);
  assert.equal(works.gateway().alarms.get("res.level:low").active, true);
  assert.deepEqual((await works.entries("write")).at(-1).data, { value: 3, previous: 1.5, outcome: "done" });
});

Deno.test("what was written outlasts a takeover, a crash, an edit and a rename, and goes with its tag", async () => {
  await using works = await startWorks({ derived: MEMORY });
  for (const [tag, value] of [["limit", 3], ["mode", "night"], ["armed", true]]) {
    await works.write(`derived.${tag}`, value);
  }
  await works.inSync();
  await works.takeOver();
  await works.crash();
  const { limit, mode } = MEMORY;
  await works.edit({ derived: { start: { ...limit, memory: 2 }, mode, armed: { memory: 7 } } }, [{
    from: "derived.limit",
    to: "derived.start",
  }]);
  assert.deepEqual(["start", "mode", "armed"].map((tag) => works.read(`derived.${tag}`).value), [3, 2, 7]);
  await works.edit({ derived: { limit } });
  await works.edit({ derived: { limit, mode } });
  assert.deepEqual(["limit", "mode"].map((tag) => works.read(`derived.${tag}`).value), [1.5, 0]);
});

for (const sickness of ["hung", "full"]) {
  Deno.test(`a set point and a latch reach the other node past a ${sickness} disk, and are then kept there`, async () => {
    await using works = await startWorks({ derived: { ...MEMORY, call: "latch(res.call, false)" } });
    if (sickness === "hung") works.hang(works.north);
    else works.north.diskFull = true;
    assert.equal((await works.write("derived.limit", 3)).outcome, "done");
    await works.set("res.call", true);
    await works.set("res.call", false, SECOND);
    works.north.diskFull = false;
    await works.takeOver();
    await works.crash();
    assert.deepEqual([works.read("derived.limit").value, works.read("derived.call").value], [3, true]);
  });
}

Deno.test("a latch: reset wins, only good inputs move it, and it outlasts a takeover, a crash and an edit", async () => {
  const derived = { call: "latch(res.level < 1, res.level > 4 or ps.run)" };
  await using works = await startWorks({ derived }, { values: { "res.level": 2 } });
  const after = async (tag, value) => (await works.set(tag, value), works.read("derived.call").value);
  assert.deepEqual([await after("res.level", 0.5), await after("ps.run", true), await after("ps.run", false)], [
    true,
    false,
    true,
  ]);
  assert.deepEqual([await after("res.level", 6.5), await after("res.level", 2)], [null, true]);
  await works.takeOver();
  await works.crash();
  await works.edit({ derived: { call: "on_delay(true, 0s) and latch(res.level < 1, res.level > 4.5 or ps.run)" } });
  assert.deepEqual([await after("res.level", 4.2), await after("res.level", 4.6), await after("res.level", 2)], [
    true,
    false,
    false,
  ]);
  await works.set("res.level", 6.5);
  assert.equal(await after("ps.run", true), false);
});

Deno.test("delays run by the monotonic clock, and go on through a step, a takeover and a crash", async () => {
  const derived = { wait: { memory: 30 }, on: "on_delay(res.call, derived.wait)", off: "off_delay(res.call, 1 min)" };
  await using works = await startWorks({ derived });
  await works.set("res.call", true, 29 * SECOND);
  await works.set("res.call", false, 2 * MINUTE);
  for (const [tag, value, delayMs] of [["derived.on", true, 30 * SECOND], ["derived.off", false, MINUTE]]) {
    const changedMs = works.clock.now();
    await works.set("res.call", value, 5 * SECOND);
    works.clock.step(-3600 * SECOND);
    await works.wait(5 * SECOND);
    await works.takeOver();
    await works.crash(() => works.wait(5 * SECOND));
    assert.equal(works.read(tag).value, !value);
    await works.until(() => works.read(tag).value === value, 2 * MINUTE);
    assert.ok(Math.abs(works.clock.now() - changedMs - delayMs - 50) <= 60, `${works.clock.now() - changedMs} ms`);
  }
});

Deno.test("a lost input starts a delay over", async () => {
  await using works = await startWorks({ derived: { on: "on_delay(res.level > 1, 10s)" } });
  await works.set("res.level", 2, 8 * SECOND);
  await works.set("res.level", 6.5, SECOND);
  await works.set("res.level", 2, 9 * SECOND);
  assert.equal(works.read("derived.on").value, false);
  await works.wait(1200);
  assert.equal(works.read("derived.on").value, true);
});

Deno.test("an expression knows a tag's quality, and a start does not count as a loss", async () => {
  const derived = { q: "quality(res.level)", ok: "good(res.level)", tripped: "latch(not good(res.level), false)" };
  await using works = await startWorks({ derived });
  const values = () => Object.keys(derived).map((tag) => works.read(`derived.${tag}`).value);
  works.plant.device("res").delayMs = 150;
  await works.crash();
  await works.wait(SECOND);
  assert.deepEqual(values(), [0, true, false]);
  await works.set("res.level", 6.5, SECOND);
  assert.deepEqual(values(), [2, false, true]);
  await works.set("res.level", 1, SECOND);
  works.plant.device("res").powered = false;
  await works.wait(10 * SECOND);
  assert.deepEqual(values(), [1, false, true]);
});

Deno.test("the time and the weekday are the site's", async () => {
  const derived = { day: "weekday()", clock: "hour() * 100 + minute()", night: "time() >= 22:10 or time() < 06:00" };
  await using works = await startWorks({ timezone: "Asia/Seoul", derived }, { at: "2027-01-03T13:09:55Z" });
  const values = () => Object.keys(derived).map((tag) => works.read(`derived.${tag}`).value);
  assert.deepEqual(values(), [7, 2209, false]);
  await works.runTo("2027-01-03T13:10:00.999Z");
  assert.deepEqual(values(), [7, 2210, true]);
});
