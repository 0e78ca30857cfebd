import assert from "node:assert/strict";
import { DAY, HOUR, MINUTE, SECOND, startWorks } from "./test_plant.ts";

const duty = (more) => ({ schedules: { duty: { at: "06:00", write: { "ps.duty": "Two" }, ...more } } });
const BEFORE_SIX = { at: "2027-01-04T05:59:50Z" };

function step(works, ms) {
  works.clock.step(ms);
  return works.wait(SECOND);
}

Deno.test("a schedule writes at its local time, in order, and refuses nobody", async () => {
  const write = { "ps.duty": 2, "ps.start": true };
  await using works = await startWorks({ timezone: "Asia/Seoul", ...duty({ at: "15:00:05", write }) }, BEFORE_SIX);
  assert.equal(works.schedule("duty").nextRun, "2027-01-04T06:00:05.000Z");
  await works.runTo("2027-01-04T06:00:04.9Z");
  assert.deepEqual(works.writes, []);
  await works.wait(400);
  assert.deepEqual(works.writes.map(({ tag, value }) => [tag, value]), Object.entries(write));
  assert.equal((await works.write("ps.duty", 1)).outcome, "done");
  await works.wait(2 * MINUTE);
  assert.deepEqual([works.wrote("ps.duty"), works.wrote("ps.start")], [[2, 1], [true, false]]);
  const { lastRun, nextRun } = works.schedule("duty");
  assert.deepEqual([lastRun.result, nextRun], ["done", "2027-01-05T06:00:05.000Z"]);
  assert.equal((await works.entries("write"))[0].user, "schedule duty");
});

Deno.test("it does not run again after a crash, an edit, a step back, or a takeover by a node whose clock is behind", async () => {
  await using works = await startWorks(duty(), BEFORE_SIX);
  works.south.offsetMs = -20 * SECOND;
  await works.runTo("2027-01-04T06:00:01Z");
  await works.crash();
  await works.takeOver();
  await works.wait(30 * SECOND);
  await works.edit(duty({ at: ["06:00", "18:00"] }));
  await step(works, -MINUTE);
  await works.wait(2 * MINUTE);
  assert.deepEqual([works.wrote("ps.duty"), works.alarms()], [[2], {}]);
});

Deno.test("a time that falls in the gap of a takeover runs on the other node", async () => {
  await using works = await startWorks(duty(), BEFORE_SIX);
  await works.runTo("2027-01-04T05:59:59.5Z");
  await works.takeOver({ gapMs: SECOND });
  await works.wait(MINUTE);
  assert.deepEqual(works.wrote("ps.duty"), [2]);
});

Deno.test("a run that is cut off is finished by the other node, with no write twice", async () => {
  await using works = await startWorks(duty({ write: { "ps.duty": 2, "ps.speed": 7 } }), BEFORE_SIX);
  works.plant.device("ps").delayMs = 100;
  await works.until(() => works.writes.length > 0, MINUTE);
  await works.takeOver();
  await works.wait(5 * SECOND);
  assert.deepEqual([works.writes.map(({ value }) => value), works.schedule("duty").lastRun.result], [[2, 7], "done"]);
});

Deno.test("a time that was missed by more than catch_up is skipped, with an entry and an alarm", async () => {
  await using works = await startWorks(duty(), BEFORE_SIX);
  await works.crash(() => step(works, 5 * MINUTE));
  await works.wait(5 * SECOND);
  assert.match(
    works.alarms()["schedule.duty:undelivered"],
    /the run of 2027-01-04 06:00:00 was missed by more than 1m/,
  );
  await works.crash();
  await works.wait(2 * MINUTE);
  assert.deepEqual((await works.entries("schedule")).map(({ data }) => data.action), ["missed"]);
  assert.deepEqual([works.writes, works.alarms()], [[], {}]);
});

Deno.test("within catch_up, only the latest time for each tag is made up for", async () => {
  const at = (at, on) => ({ at, catch_up: "1d", write: { "ps.run": on } });
  const schedules = { off: at("18:00", false), on: at("06:00", true), ...duty({ catch_up: "1d" }).schedules };
  await using works = await startWorks({ schedules }, { ...BEFORE_SIX, values: { "ps.run": true } });
  await works.crash(() => step(works, 3 * DAY + 14 * HOUR));
  await works.wait(5 * SECOND);
  assert.deepEqual([works.wrote("ps.run"), works.wrote("ps.duty")], [[false], [2]]);
  assert.equal(works.schedule("on").lastRun.result, "skipped");
});

Deno.test("a new schedule, or a new time, makes up for nothing", async () => {
  await using works = await startWorks(duty({ at: "05:00", catch_up: "1d" }), BEFORE_SIX);
  await works.wait(20 * SECOND);
  await works.edit(duty({ catch_up: "1d" }));
  await works.wait(5 * SECOND);
  assert.deepEqual([works.writes, works.alarms()], [[], {}]);
});

Deno.test("a clock that is wildly wrong for a while costs no later run", async () => {
  await using works = await startWorks(duty(), { at: "2027-01-04T05:59:30Z" });
  for (const wildMs of [9000 * DAY + HOUR, -9000 * DAY + HOUR]) {
    await step(works, wildMs);
    await step(works, -wildMs);
  }
  await works.wait(MINUTE);
  assert.deepEqual(works.wrote("ps.duty"), [2]);
});

Deno.test("a dead device holds up no other; its write follows within catch_up, and never later", async () => {
  await using works = await startWorks(duty({ write: { "ps.duty": 2, "res.gate": true } }), BEFORE_SIX);
  for (const [awayMs, written, result] of [[30 * SECOND, [2], "done"], [2 * MINUTE, [2], "failed"]]) {
    works.plant.device("ps").powered = false;
    await works.wait(15 * SECOND);
    assert.equal(works.plant.get("res.gate"), true);
    assert.match(works.alarms()["schedule.duty:undelivered"], /ps.duty was not written/);
    await works.wait(awayMs);
    works.plant.device("ps").powered = true;
    await works.wait(2 * MINUTE);
    assert.deepEqual([works.wrote("ps.duty"), works.schedule("duty").lastRun.result], [written, result]);
    await step(works, Date.parse("2027-01-05T05:59:50Z") - works.clock.utc());
  }
});

Deno.test("a run that is still trying does not undo an operator's later write", async () => {
  await using works = await startWorks(duty(), BEFORE_SIX);
  await works.readOnly(true);
  await works.wait(20 * SECOND);
  void works.gateway().maintenance.switchReadOnly(false, "kim");
  await works.write("ps.duty", 1);
  await works.wait(MINUTE);
  assert.deepEqual(works.wrote("ps.duty"), [1]);
});

Deno.test("in hand it skips its time, and does not make up for it in auto", async () => {
  await using works = await startWorks(duty({ catch_up: "1h" }), BEFORE_SIX);
  await works.hand("schedule", "duty", "Pump 2 is away");
  assert.deepEqual(works.gateway().control.hands()[0].tags, ["ps.duty"]);
  await works.wait(20 * SECOND);
  await works.hand("schedule", "duty");
  await works.takeOver();
  await works.wait(20 * SECOND);
  assert.deepEqual(works.writes, []);
  assert.deepEqual((await works.entries("schedule")).map(({ data }) => data.action), ["hand", "skipped", "auto"]);
});

Deno.test("with the active's disk hung, a run is made, and not again by the other node", async () => {
  await using works = await startWorks(duty(), BEFORE_SIX);
  works.hang(works.north);
  await works.until(() => works.writes.length > 0, MINUTE);
  await works.takeOver();
  await works.wait(2 * MINUTE);
  assert.deepEqual(works.wrote("ps.duty"), [2]);
});
