import assert from "node:assert/strict";
import { seededRandom } from "../../engineering/simulation/random.ts";
import { DAY, HOUR, MINUTE, SECOND, startTotals } from "./test_site.ts";

const GAS = { gas: { rate: "plc.flow" } };
const WATER = { water: { counter: "plc.pulses" } };
/** One cubic metre a second. */
const values = { flow: 3600 };

function near(actual, expected, within = 1.01) {
  assert.ok(Math.abs(actual - expected) <= within, `${actual} is not within ${within} of ${expected}`);
}

Deno.test("a counter is right across a rollover, a restart and local midnight", async () => {
  const site = { timezone: "Asia/Seoul", derived: WATER };
  await using t = await startTotals(site, { at: "2026-03-02T14:50:00Z", values: { pulses: 65_500 } });
  await t.clock.advance(2 * SECOND);
  await t.set("pulses", 65_530);
  await t.set("pulses", 14);
  assert.equal(t.value("water"), 50);
  await t.stop();
  await t.set("pulses", 114);
  await t.start();
  await t.runTo("2026-03-02T14:59:59Z");
  assert.deepEqual(["water", "water.day"].map(t.value), [150, 150]);
  await t.runTo("2026-03-02T15:00:02Z");
  assert.deepEqual(["water", "water.hour", "water.day", "water.incomplete"].map(t.value), [150, 0, 0, false]);
  await t.set("pulses", 121);
  const days = await t.report("water", "day", "2026-03-02", "2026-03-03");
  assert.deepEqual(days.map(({ total, state }) => [total, state]), [[150, "incomplete"], [7, "complete"]]);
});

Deno.test("what a counter counted while the gateway was down over midnight is shared out, and marked", async () => {
  await using t = await startTotals({ derived: WATER }, { at: "2026-03-02T22:59:00Z", values: { pulses: 65_000 } });
  await t.runTo("2026-03-02T23:30:00Z");
  await t.kill();
  t.plant.set("plc.pulses", 364);
  await t.runTo("2026-03-03T01:00:00Z");
  await t.start();
  await t.runTo("2026-03-03T01:05:00Z");
  assert.equal(t.value("water"), 900);
  const [before, after] = (await t.report("water", "hour", "2026-03-02", "2026-03-03")).slice(23);
  near(before.total, 300);
  near(after.total, 600);
  assert.deepEqual([before.state, after.state, before.good], ["estimated", "estimated", 1]);
});

Deno.test("a reset while the gateway was down leaves the period incomplete", async () => {
  await using t = await startTotals({ derived: WATER }, { at: "2026-03-02T23:59:00Z", values: { pulses: 30_000 } });
  await t.runTo("2026-03-03T00:01:00Z");
  await t.stop();
  await t.set("pulses", 25);
  await t.start();
  await t.clock.advance(2 * SECOND);
  assert.deepEqual(["water", "water.incomplete"].map(t.value), [25, true]);
});

Deno.test("no count is lost or doubled through kills, cuts, steps of the clock and rollovers", async () => {
  for (const seed of [1, 2, 3]) {
    const random = seededRandom(seed);
    await using t = await startTotals({ derived: WATER }, { at: "2026-03-02T23:30:00Z" });
    await t.clock.advance(10 * SECOND);
    let counted = 0;
    const count = async () => {
      t.plant.set("plc.pulses", (counted += Math.floor(random() * 2000)) % 65_536);
      await t.clock.advance(random() * 30 * SECOND);
    };
    const faults = [
      () => t.kill().then(count).then(t.start),
      () => t.stop().then(count).then(t.start),
      () => t.plant.line("plc").unplug().then(count).then(() => t.plant.line("plc").plug()),
      () => t.clock.step((random() - 0.5) * 4 * DAY),
      () => {},
    ];
    for (let round = 0; round < 80; round++) {
      await count();
      await faults[Math.floor(random() * faults.length)]();
      await t.clock.until(() => t.read("water").quality === "good", 2 * MINUTE);
      await t.clock.advance(7 * SECOND);
    }
    await t.clock.advance(MINUTE);
    assert.ok(counted > 65_536);
    assert.equal(t.value("water"), counted, `seed ${seed}`);
    t.clock.step(60 * DAY);
    const days = await t.report("water", "day", "2026-01-01", "2026-06-01");
    near(days.reduce((sum, { total }) => sum + total, 0), counted, 1e-3);
  }
});

Deno.test("a rate adds nothing while its device is lost or the gateway is down, and the hour says so", async () => {
  await using t = await startTotals({ derived: GAS }, { at: "2026-03-01T23:59:00Z", values });
  await t.runTo("2026-03-02T01:10:00Z");
  await t.plant.line("plc").unplug();
  await t.runTo("2026-03-02T01:20:00Z");
  assert.equal(t.read("gas.day").quality, "stale");
  assert.match(t.read("gas").reason, /^plc\.flow is stale: /);
  assert.equal(t.read("gas").reasonCode, "tags.sourceStale");
  near(t.value("gas.hour"), 600);
  await t.kill();
  await t.plant.line("plc").plug();
  await t.runTo("2026-03-02T01:30:00Z");
  await t.start();
  await t.runTo("2026-03-02T02:00:05Z");
  const [whole, broken, open] = await t.report("gas", "hour", "2026-03-02");
  near(whole.total, 3600, 0.002);
  near(broken.total, 2398.5, 1.5);
  near(broken.good, 2 / 3, 0.001);
  assert.deepEqual([whole, broken, open].map(({ state }) => state), ["complete", "incomplete", "complete"]);
  near(t.value("gas"), 60 + whole.total + broken.total + open.total, 0.01);
  assert.equal(t.value("gas.incomplete"), true);
});

Deno.test("the time that a silent device takes to be missed adds nothing", async () => {
  await using t = await startTotals({ derived: { twice: "plc.flow * 2", gas: { rate: "derived.twice", per: "h" } } }, {
    values,
  });
  await t.clock.advance(100.5 * SECOND);
  t.plant.device("plc").powered = false;
  await t.clock.advance(MINUTE);
  near(t.value("gas"), 200, 0.1);
});

Deno.test("the time for which the gateway itself was frozen adds nothing", async () => {
  await using t = await startTotals({ derived: GAS }, { values });
  await t.clock.advance(MINUTE);
  const now = t.clock.now.bind(t.clock);
  t.clock.now = () => now() + 10 * MINUTE;
  t.clock.step(10 * MINUTE);
  await t.clock.advance(MINUTE);
  near(t.value("gas"), 117, 3);
  assert.equal(t.value("gas.incomplete"), true);
});

for (
  const [timezone, date, hours] of [
    ["Europe/Berlin", "2026-03-29", 23],
    ["America/New_York", "2026-11-01", 25],
    ["Australia/Lord_Howe", "2026-10-04", 23.5],
    ["Asia/Kathmandu", "2026-03-02", 24],
  ]
) {
  Deno.test(`${date} in ${timezone} totals ${hours} hours, by day and by hour`, async () => {
    const midnightMs = Temporal.PlainDate.from(date).toZonedDateTime(timezone).epochMilliseconds;
    const at = new Date(midnightMs - 2 * MINUTE).toISOString();
    await using t = await startTotals({ timezone, derived: GAS }, { at, values, scan: "1m" });
    await t.clock.advance(hours * HOUR + 5 * MINUTE);
    const [day] = await t.report("gas", "day", date);
    near(day.total, hours * 3600, 0.01);
    assert.equal(day.state, "complete");
    near((await t.report("gas", "hour", date)).reduce((sum, { total }) => sum + total, 0), hours * 3600, 0.01);
    near(t.value("gas.day"), 150, 31);
  });
}

Deno.test("a step of the clock adds nothing, and a day that is lived twice keeps both passes", async () => {
  await using t = await startTotals({ derived: GAS }, { values });
  await t.clock.advance(15 * MINUTE);
  t.clock.step(400 * DAY);
  await t.clock.advance(5 * MINUTE);
  near(t.value("gas.day"), 300, 2);
  t.clock.step(-400 * DAY - 20 * MINUTE);
  await t.clock.advance(10 * MINUTE);
  near(t.value("gas"), 1800, 2);
  near(t.value("gas.day"), 1500, 3);
  assert.equal((await t.report("gas", "hour", "2026-03-02"))[0].state, "estimated");
});

Deno.test("a bit's starts and running hours go by shift, and outlast a restart", async () => {
  const derived = { starts: { count: "plc.pump-on" }, run: { running: "plc.pump-on" } };
  const site = { timezone: "Asia/Kolkata", shifts: { 야간: "18:00", 주간: "6:00" }, derived };
  await using t = await startTotals(site, { at: "2026-03-02T00:00:00Z", values: { "pump-on": true } });
  await t.runTo("2026-03-02T00:45:00Z");
  for (const on of [false, true, false, true]) await t.set("pump-on", on);
  await t.stop();
  await t.start();
  await t.runTo("2026-03-02T01:00:00Z");
  assert.deepEqual(["starts", "starts.shift"].map(t.value), [2, 2]);
  near(t.value("run"), 1, 0.003);
  near(t.value("run.shift"), 0.5, 0.003);
  const shifts = await t.report("run", "shift", "2026-03-01", "2026-03-02");
  assert.deepEqual(shifts.map(({ shift }) => shift), ["주간", "야간", "주간"]);
  near(shifts[1].total, 0.5, 0.001);
});

Deno.test("a new site file keeps the totals, and never counts from another counter's reading", async () => {
  await using t = await startTotals({ derived: WATER }, { values: { flow: 5000 } });
  await t.clock.advance(2 * SECOND);
  await t.set("pulses", 10);
  await t.apply({ derived: {} });
  assert.equal(t.gateway.tags.find("derived.water"), undefined);
  await t.set("pulses", 15);
  await t.apply({ derived: WATER });
  await t.apply({ derived: { water: { counter: "plc.flow" } } });
  await t.set("flow", 5002);
  assert.deepEqual(["water", "water.day"].map(t.value), [17, 17]);
});

Deno.test("a total that has left the site is still reported as a total, up to then", async () => {
  await using t = await startTotals({ timezone: "UTC", derived: WATER }, { at: "2026-03-02T12:00:00Z" });
  await t.clock.advance(2 * SECOND);
  await t.set("pulses", 10);
  await t.apply({ timezone: "UTC", derived: {} });
  await t.runTo("2026-03-03T00:10:00Z");
  const days = await t.report("water", "day", "2026-03-02", "2026-03-03");
  assert.deepEqual(days.map(({ total, state }) => [total, state]), [[10, "incomplete"], [null, "incomplete"]]);
});

Deno.test("restoring again while running counts nothing twice", async () => {
  await using t = await startTotals({ derived: WATER });
  await t.clock.advance(2 * SECOND);
  await t.set("pulses", 10);
  await t.clock.advance(10 * SECOND);
  t.plant.set("plc.pulses", 15);
  await t.clock.until(() => t.value("water") === 15);
  await t.gateway.derived.restore();
  await t.set("pulses", 17);
  assert.deepEqual(["water", "water.day"].map(t.value), [17, 17]);
});

Deno.test("totals that cannot be stored are kept, with one warning, until they can", async () => {
  await using t = await startTotals({ derived: WATER });
  await t.clock.advance(2 * SECOND);
  t.journal.putLatest = () => Promise.reject(new Error("the disk is full"));
  await t.set("pulses", 10);
  await t.clock.advance(HOUR);
  t.journal.putLatest = t.store.journal.putLatest;
  await t.clock.advance(10 * SECOND);
  await t.kill();
  await t.start();
  await t.clock.advance(2 * SECOND);
  assert.deepEqual(["water", "water.day"].map(t.value), [10, 10]);
  assert.equal(t.warnings.filter((warning) => warning.includes("cannot store the totals")).length, 1);
});

Deno.test("totals go with keep_summaries, and a wild date purges no more than a day would", async () => {
  await using t = await startTotals({ history: { keep: "1h", keep_summaries: "3d" }, derived: WATER });
  const visit = async (stepMs) => {
    await t.stop();
    t.clock.step(stepMs);
    await t.start();
    await t.clock.advance(MINUTE);
    return Object.keys(await t.store.journal.latest("totals/")).map((key) => key.split("/")[1]);
  };
  await t.clock.advance(MINUTE);
  await visit(5 * DAY);
  assert.deepEqual([...new Set(await visit(0))], ["2026-03-04", "2026-03-05", "2026-03-06", "2026-03-07"]);
  await visit(9000 * DAY);
  assert.deepEqual([...new Set(await visit(0))].slice(0, -1), ["2026-03-05", "2026-03-06", "2026-03-07"]);
});
