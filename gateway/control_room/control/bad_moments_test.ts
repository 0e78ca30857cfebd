/** Control beside a split, a switchover, a sick disk, a freeze or an edit that comes at the worst moment. */
import assert from "node:assert/strict";
import { siteOf } from "../../../tests/support/site_of.ts";
import { PAIR } from "../../redundancy/replication/test_pair.ts";
import { MINUTE, SECOND, startWorks, worksOf } from "./test_plant.ts";

const FILL = { links: { fill: { from: "res.call", to: "ps.run", on_bad: false } } };
const HALT = { links: { halt: { from: "res.call", to: "ps.stop", on_bad: "hold" } } };
const DUTY = { at: "06:00", catch_up: "1h", write: { "ps.duty": 2 } };
const BEFORE_SIX = { at: "2027-01-04T05:59:50Z" };
const ALL = ["a", "b", "sync"];
const listed = (works) => works.writes.map(({ tag, value }) => `${tag} ${value}`);

/** As the real roles do: the active gives up its right to write, and a moment later its role. */
async function switchOver(works, drainMs = 50) {
  const [old, other] = [works.active(), works.standby()];
  old.life.shared.rightUntilMs = 0;
  await works.wait(drainMs);
  works.give({ [old.name]: "standby", [other.name]: "active" });
}

function renamedTag(site, from, to) {
  const next = worksOf(site);
  next.devices.ps.tags[to] = next.devices.ps.tags[from];
  delete next.devices.ps.tags[from];
  return [next, [{ from: `ps.${from}`, to: `ps.${to}` }]];
}

Deno.test("a takeover just after a link's write does not undo it from a mirrored source", async () => {
  await using works = await startWorks(FILL);
  works.plant.set("res.call", true);
  await works.until(() => works.writes.length > 0);
  works.plant.device("res").delayMs = 150;
  await works.takeOver();
  await works.wait(3 * SECOND);
  assert.deepEqual(works.wrote("ps.run"), [true]);
});

Deno.test("an edge in a planned switchover fires once, or is an alarm", async () => {
  await using works = await startWorks(HALT);
  works.plant.set("res.call", true);
  await switchOver(works, 150);
  await works.wait(15 * SECOND);
  assert.ok(works.writes.length === 2 || "ps.stop:link" in works.alarms(), "no pulse and no alarm");
});

Deno.test("an operator's write that is not sent does not cancel a schedule's", async () => {
  await using works = await startWorks({ schedules: { duty: DUTY } }, BEFORE_SIX);
  await works.readOnly(true);
  await works.wait(20 * SECOND);
  assert.notEqual((await works.write("ps.duty", 2)).outcome, "done");
  await works.readOnly(false);
  await works.wait(20 * SECOND);
  assert.deepEqual([works.wrote("ps.duty"), works.schedule("duty").lastRun.result], [[2], "done"]);
});

Deno.test("a run that is trying follows its tag's new name", async () => {
  await using works = await startWorks({ schedules: { duty: DUTY } }, BEFORE_SIX);
  await works.readOnly(true);
  await works.wait(20 * SECOND);
  await works.edit(...renamedTag({ schedules: { duty: { ...DUTY, write: { "ps.lead": 2 } } } }, "duty", "lead"));
  await works.readOnly(false);
  await works.wait(20 * SECOND);
  assert.deepEqual([works.wrote("ps.duty"), works.schedule("duty").lastRun.result], [[2], "done"]);
});

Deno.test("a run that is trying is not lost silently when its schedule is renamed", async () => {
  await using works = await startWorks({ schedules: { duty: DUTY } }, BEFORE_SIX);
  await works.readOnly(true);
  await works.wait(20 * SECOND);
  await works.edit({ schedules: { lead: DUTY } });
  await works.readOnly(false);
  await works.wait(20 * SECOND);
  assert.ok(works.writes.length + (await works.entries("schedule")).length > 0, "no write and no entry");
});

Deno.test("a bit that the other node left on in a split is cleared when the pair heals", async () => {
  await using works = await startWorks({}, { scan: "5s" });
  works.cut(...ALL);
  works.give({ south: "active" });
  await works.wait(4 * SECOND);
  const order = works.south.gateway.write({ tag: "ps.start", value: true, user: "kim" });
  assert.equal((await works.clock.settle(order)).outcome, "done");
  works.cut();
  works.give({ south: "standby" });
  await works.wait(MINUTE);
  assert.deepEqual([works.plant.get("ps.start"), works.alarms()], [false, {}]);
});

Deno.test("a start pulse does not overtake a later stop on a slow disk", async () => {
  await using works = await startWorks({}, { values: { "ps.run": true } });
  works.hang(works.north);
  const start = works.gateway().write({ tag: "ps.start", value: true, user: "kim" });
  await works.wait(500);
  await works.write("ps.run", false);
  await works.clock.settle(start);
  assert.deepEqual(listed(works), ["ps.start true", "ps.run false"]);
});

Deno.test("an edge is not sent after a freeze that outlasts its life", async () => {
  await using works = await startWorks(HALT);
  works.hang(works.north);
  await works.set("res.call", true, 300);
  works.clock.freeze(10 * MINUTE);
  works.plant.set("res.call", false);
  await works.wait(10 * SECOND);
  assert.deepEqual(listed(works), []);
});

Deno.test("an edge is not sent after its link is put in hand", async () => {
  await using works = await startWorks(HALT);
  works.hang(works.north);
  await works.set("res.call", true, 300);
  assert.deepEqual(works.writes, []);
  await works.hand("link", "halt", "Stop");
  await works.wait(10 * SECOND);
  assert.deepEqual(listed(works), []);
});

Deno.test("a PLC that shows a write 50 ms later is written once, at a slow scan too", async () => {
  const site = worksOf(FILL);
  site.devices.ps.scan = "2s";
  await using works = await startWorks(site);
  const { memory } = works.plant.device("ps");
  const { onWrite } = memory;
  memory.onWrite = (...args) => {
    onWrite(...args);
    if (works.writes.length > 1) return;
    queueMicrotask(() => works.plant.set("ps.run", false));
    works.clock.after(50, () => works.plant.set("ps.run", true));
  };
  await works.wait(600);
  await works.set("res.call", true, 10 * SECOND);
  assert.deepEqual(works.wrote("ps.run"), [true]);
});

Deno.test("the hand outlasts a new name for the link and its target in one edit", async () => {
  await using works = await startWorks(FILL, { values: { "res.call": true, "ps.run": true } });
  await works.hand("link", "fill", "Seal change");
  await works.write("ps.run", false);
  await works.edit(...renamedTag({ links: { top_up: { ...FILL.links.fill, to: "ps.go" } } }, "run", "go"));
  await works.wait(5 * SECOND);
  assert.deepEqual(works.wrote("ps.run"), [false]);
});

Deno.test("of two renamed schedules with one tag, the hand stays with its own", async () => {
  const [one, two] = [{ at: "05:00", write: { "ps.duty": 1 } }, DUTY];
  await using works = await startWorks({ schedules: { "duty-1": one, "duty-2": two } }, BEFORE_SIX);
  await works.hand("schedule", "duty-2", "Pump 2 is away");
  await works.edit({ schedules: { "lead-1": one, "lead-2": two } });
  await works.wait(20 * SECOND);
  assert.deepEqual(works.wrote("ps.duty"), []);
});

Deno.test("a healed split whose other half had no such schedule does not throw in the tick", async () => {
  await using works = await startWorks({ schedules: { duty: DUTY } }, BEFORE_SIX);
  works.cut(...ALL);
  works.give({ south: "active" });
  await works.clock.settle(
    works.south.gateway.apply({ ...await siteOf({ timezone: "UTC", ...worksOf({}) }), pair: PAIR }),
  );
  await works.wait(SECOND);
  works.cut();
  works.give({ south: "standby" });
  await works.wait(20 * SECOND);
  assert.deepEqual(works.wrote("ps.duty"), [2]);
});

Deno.test("a hand that was confirmed on a full disk outlasts a takeover", async () => {
  await using works = await startWorks(FILL, { values: { "res.call": true, "ps.run": true } });
  works.north.diskFull = true;
  assert.equal((await works.hand("link", "fill", "Seal change")).outcome, "done");
  assert.equal((await works.write("ps.run", false)).outcome, "done");
  await works.wait(100);
  works.kill(works.north);
  await works.wait(200);
  works.give({ south: "active" });
  await works.wait(5 * SECOND);
  assert.deepEqual(works.wrote("ps.run"), [false]);
});

Deno.test("an edit of a link whose source is lost does not fire its safe pulse again", async () => {
  const halt = { ...HALT.links.halt, on_bad: true };
  await using works = await startWorks({ links: { halt } });
  works.plant.device("res").powered = false;
  await works.wait(20 * SECOND);
  await works.edit({ links: { halt: { ...halt, description: "New" } } });
  await works.wait(20 * SECOND);
  assert.deepEqual(works.wrote("ps.stop"), [true, false]);
});

Deno.test("an edge that waits for its device is not lost silently at a takeover", async () => {
  await using works = await startWorks(HALT);
  works.plant.device("ps").powered = false;
  await works.wait(3 * SECOND);
  await works.set("res.call", true, SECOND);
  await works.takeOver();
  works.plant.device("ps").powered = true;
  await works.wait(15 * SECOND);
  assert.ok(works.writes.length === 2 || "ps.stop:link" in works.alarms(), "no pulse and no alarm");
});

Deno.test("a node that takes over from one it lost touch with does not act on the values it last heard", async () => {
  await using works = await startWorks(FILL, { values: { "res.call": true, "ps.run": true } });
  works.cut(...ALL);
  await works.set("res.call", false, 150);
  works.plant.device("res").delayMs = 150;
  works.kill(works.north);
  await works.wait(50);
  works.give({ south: "active" });
  await works.wait(3 * SECOND);
  assert.deepEqual(works.wrote("ps.run"), [false]);
});

Deno.test("a clock that is a day ahead for a moment does not cost a run that was never written", async () => {
  const at = (at, on) => ({ at, catch_up: "1d", write: { "ps.run": on } });
  const schedules = { on: at("06:00", true), off: at("18:00", false) };
  await using works = await startWorks({ schedules }, { at: "2027-01-04T17:59:30Z", values: { "ps.run": true } });
  for (const ms of [20 * 60 * MINUTE, -20 * 60 * MINUTE]) {
    works.clock.step(ms);
    await works.wait(2 * SECOND);
  }
  await works.wait(2 * MINUTE);
  assert.deepEqual([works.plant.get("ps.run"), works.alarms()], [false, {}]);
});

for (const winner of ["north", "south"]) {
  Deno.test(`a run made in a split is not made again by the half that had no right, with ${winner} left active`, async () => {
    const schedules = { wash: { at: "06:00", catch_up: "1h", write: { "ps.start": true } } };
    await using works = await startWorks({ schedules }, BEFORE_SIX);
    works.cut(...ALL);
    works.south.life.shared.rightUntilMs = 0;
    works.give({ south: "active" });
    await works.runTo("2027-01-04T06:00:40Z");
    assert.deepEqual(works.wrote("ps.start"), [true, false]);
    works.cut();
    works.give({ [winner === "north" ? "south" : "north"]: "standby" });
    await works.wait(SECOND);
    works.south.life.shared.rightUntilMs = 1e12;
    await works.wait(20 * SECOND);
    if (winner === "north") await works.takeOver();
    await works.wait(20 * SECOND);
    assert.deepEqual(works.wrote("ps.start"), [true, false]);
  });
}

Deno.test("an older set point does not replace a newer one when parted nodes meet", async () => {
  await using works = await startWorks({ derived: { sp: { memory: 0 }, blink: "on_delay(res.call, 1s)" } });
  works.cut(...ALL);
  for (let n = 0; n < 10; n++) await works.set("res.call", n % 2 === 0);
  await works.write("derived.sp", 1);
  works.give({ north: "standby", south: "active" });
  await works.wait(MINUTE);
  assert.equal((await works.write("derived.sp", 2)).outcome, "done");
  works.cut();
  await works.wait(10 * SECOND);
  assert.equal(works.read("derived.sp").value, 2);
});

Deno.test("a link that was put in hand after the nodes parted stays in hand when they meet", async () => {
  const site = { ...FILL, derived: { blink: "on_delay(res.gate, 1s)" } };
  await using works = await startWorks(site, { values: { "res.call": true, "ps.run": true } });
  await works.hand("link", "fill", "First");
  works.cut(...ALL);
  for (let n = 0; n < 10; n++) await works.set("res.gate", n % 2 === 0);
  await works.hand("link", "fill");
  works.kill(works.north);
  works.give({ south: "active" });
  await works.wait(MINUTE);
  await works.hand("link", "fill", "Hands in the pump");
  await works.write("ps.run", false);
  works.cut();
  await works.start(works.north);
  await works.wait(10 * SECOND);
  assert.deepEqual(works.wrote("ps.run"), [false]);
});
