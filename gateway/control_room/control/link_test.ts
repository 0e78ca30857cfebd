import assert from "node:assert/strict";
import { HOUR, MINUTE, SECOND, startWorks, worksOf } from "./test_plant.ts";

const FILL = { links: { fill: { from: "res.call", to: "ps.run", on_bad: false } } };
const LEVEL = { links: { level: { from: "res.level", to: "ps.level", deadband: 0.05, on_bad: "hold" } } };
const PUMPING = { values: { "res.call": true, "ps.run": true } };

Deno.test("a link writes each change once, within a scan, and nothing while the target is right", async () => {
  await using works = await startWorks(FILL);
  const changedMs = works.clock.now();
  await works.set("res.call", true, 5 * SECOND);
  assert.ok(works.writes[0].atMs - changedMs <= 102);
  await works.set("res.call", false, 5 * SECOND);
  assert.deepEqual(works.wrote("ps.run"), [true, false]);
  assert.deepEqual((await works.entries("write")).map(({ user, data }) => [user, data]), [
    ["link fill", { value: true, previous: false, outcome: "done" }],
    ["link fill", { value: false, previous: true, outcome: "done" }],
  ]);
});

Deno.test("a change within the deadband is not written, however it adds up, until it is past", async () => {
  await using works = await startWorks(LEVEL, { values: { "res.level": 2 } });
  for (const level of [2.03, 2.05, 1.95, 2.06, 2.1, 2.12]) await works.set("res.level", level, SECOND);
  assert.deepEqual(works.wrote("ps.level"), [2, 2.06, 2.12]);
});

Deno.test("min_interval bounds the rate, the last value always arrives, and a safe value does not wait", async () => {
  await using works = await startWorks({
    links: { a: { from: "res.level", to: "ps.level", on_bad: 0, min_interval: "2s" } },
  });
  for (let step = 1; step <= 45; step++) await works.set("res.level", step / 10, 100);
  await works.until(() => works.plant.get("ps.level") === 4.5);
  assert.ok(works.writes.slice(1).every(({ atMs }, at) => atMs - works.writes[at].atMs >= 1999));
  assert.equal(works.writes.length, 4);
  await works.set("res.level", 6.5, 150);
  assert.equal(works.plant.get("ps.level"), 0);
});

Deno.test("a value takes its target's kind: a bit, a whole number or a text", async () => {
  const links = {
    a: { from: "res.level", to: "ps.run", on_bad: "hold" },
    b: { from: "res.level", to: "ps.speed", on_bad: "hold" },
    c: { from: "res.call", to: "ps.duty", on_bad: "None" },
    d: { from: "res.name", to: "ps.label", on_bad: "lost" },
  };
  await using works = await startWorks({ links }, {
    values: { "res.level": 2.6, "res.call": true, "res.name": "A-17" },
  });
  await works.wait(5 * SECOND);
  assert.deepEqual(Object.fromEntries(works.writes.map(({ tag, value }) => [tag, value])), {
    "ps.run": true,
    "ps.speed": 3,
    "ps.duty": 1,
    "ps.label": "A-17",
  });
  assert.equal(works.writes.length, 4);
});

Deno.test("a lost or invalid source gives the safe value, or nothing on hold, and then its own again", async () => {
  await using works = await startWorks({ links: { ...FILL.links, ...LEVEL.links } }, {
    values: { "res.call": true, "res.level": 2 },
  });
  works.plant.device("res").powered = false;
  await works.until(() => works.link("fill").state === "safe");
  await works.set("ps.level", 0, 5 * SECOND);
  assert.equal(works.link("level").state, "holding");
  assert.deepEqual([works.wrote("ps.run"), works.wrote("ps.level")], [[true, false], [2]]);
  works.plant.device("res").powered = true;
  await works.wait(10 * SECOND);
  assert.deepEqual([works.wrote("ps.run"), works.wrote("ps.level")], [[true, false, true], [2, 2]]);
  assert.deepEqual(works.alarms(), {});
});

for (const from of ["res.call", "derived.call", "derived.sure"]) {
  const derived = { call: "latch(res.call, res.level > 4)", sure: "good(res.call) and res.call" };
  const site = worksOf({ derived, links: { fill: { from, to: "ps.run", on_bad: false } } });
  site.devices.res.stale_after = "6s";

  for (const event of ["crash", "takeOver"]) {
    Deno.test(`after a ${event}, ${from} is not bad until its stale_after has passed`, async () => {
      await using works = await startWorks(site, PUMPING);
      for (const [awayMs, written] of [[3 * SECOND, []], [10 * SECOND, [false, true]]]) {
        const unplugging = works.plant.line("res").unplug();
        await works[event]();
        await unplugging;
        const startedMs = works.clock.now() - 300;
        await works.wait(awayMs);
        await works.plant.line("res").plug();
        await works.wait(10 * SECOND);
        assert.deepEqual(works.wrote("ps.run"), written);
        if (written.length > 0) assert.ok(Math.abs(works.writes[0].atMs - startedMs - 6200) <= 1000);
      }
    });
  }
}

Deno.test("a sensor that is read as dead at the start gives the safe value at once", async () => {
  const site = worksOf({
    derived: { call: "res.level < 1" },
    links: { a: { from: "derived.call", to: "ps.run", on_bad: false } },
  });
  site.devices.res.stale_after = "1m";
  await using works = await startWorks(site, { values: { "res.level": 6.5, "ps.run": true } });
  assert.deepEqual(works.wrote("ps.run"), [false]);
});

Deno.test("neither an edit of the source's device nor a freeze of the gateway stops the pump", async () => {
  await using works = await startWorks(FILL, PUMPING);
  const site = worksOf(FILL);
  site.devices.res.options = { unit: 1, max_gap: 3 };
  works.plant.device("res").delayMs = 150;
  await works.edit(site);
  await works.wait(10 * SECOND);
  works.clock.freeze(20 * SECOND);
  await works.wait(10 * SECOND);
  assert.deepEqual(works.writes, []);
});

Deno.test("a target that restarts is put right, whether or not it was seen to be away", async () => {
  await using works = await startWorks(FILL, PUMPING);
  await works.set("ps.run", false, SECOND);
  works.plant.device("ps").powered = false;
  await works.set("ps.run", false, 10 * SECOND);
  works.plant.device("ps").powered = true;
  await works.wait(10 * SECOND);
  assert.deepEqual(works.wrote("ps.run"), [true, true]);
  assert.deepEqual(works.alarms(), {});
});

Deno.test("a PLC that keeps overwriting the target is not fought at speed, and is an alarm", async () => {
  await using works = await startWorks(FILL, PUMPING);
  for (let turn = 0; turn < 600; turn++) await works.set("ps.run", false, 100);
  assert.ok(works.writes.length <= 10, `${works.writes.length} writes`);
  assert.match(works.alarms()["ps.run:link"], /does not keep the value/);
  await works.wait(MINUTE);
  assert.deepEqual([works.plant.get("ps.run"), works.alarms()], [true, {}]);
});

for (const direction of ["toHost", "toDevices"]) {
  Deno.test(`a write that is lost ${direction} is repeated only if a read shows the need`, async () => {
    const site = worksOf(FILL);
    site.devices.ps.scan = "30s";
    await using works = await startWorks(site);
    works.plant.line("ps").inject({ cut: true }, direction);
    await works.set("res.call", true, 10 * SECOND);
    assert.equal(works.link("fill").lastWrite.outcome, "unknown");
    assert.match(works.alarms()["ps.run:link"], /^The link fill cannot write ps.run: /);
    assert.equal(works.gateway().devices()[1].counters.writes, 1);
    works.plant.line("ps").heal();
    await works.wait(MINUTE);
    assert.deepEqual([works.wrote("ps.run"), works.alarms()], [[true], {}]);
  });
}

Deno.test("the new active does not repeat the write that the old one died in", async () => {
  await using works = await startWorks(FILL);
  works.plant.device("ps").delayMs = 120;
  works.plant.set("res.call", true);
  await works.until(() => works.writes.length > 0);
  await works.takeOver({ gapMs: 10 });
  await works.wait(5 * SECOND);
  assert.deepEqual(works.wrote("ps.run"), [true]);
});

Deno.test("read-only, maintenance, a dead target and a value out of range each stop a link, and are its alarm", async () => {
  await using works = await startWorks(LEVEL);
  const ps = { kind: "device", name: "ps" };
  const { maintenance } = works.gateway();
  const untilMs = works.clock.utc() + HOUR;
  const cases = [
    [/read-only/, 1, () => works.readOnly(true), () => works.readOnly(false)],
    [
      /out of scan/,
      2,
      () => maintenance.begin(ps, { reason: "x", untilMs, user: "kim" }),
      () => maintenance.end(ps, "kim"),
    ],
    [/answer/, 3, () => works.plant.device("ps").powered = false, () => works.plant.device("ps").powered = true],
    [/maximum/, 5.5, () => {}, () => works.plant.set("res.level", 4)],
  ];
  for (const [reason, level, begin, end] of cases) {
    await works.clock.settle(Promise.try(begin));
    await works.wait(3 * SECOND);
    await works.set("res.level", level, 3 * SECOND);
    assert.match(works.alarms()["ps.level:link"], reason);
    await works.clock.settle(Promise.try(end));
    await works.wait(10 * SECOND);
    assert.deepEqual(works.alarms(), {});
  }
  assert.deepEqual(works.wrote("ps.level"), [1, 2, 3, 4]);
});

Deno.test("a link's alarm stays one occurrence through a takeover", async () => {
  await using works = await startWorks(FILL);
  works.plant.device("ps").powered = false;
  await works.wait(3 * SECOND);
  await works.set("res.call", true, 5 * SECOND);
  await works.takeOver();
  await works.wait(20 * SECOND);
  const events = (await works.entries("alarm")).filter(({ key }) => key.endsWith(":link")).map(({ data }) =>
    data.event
  );
  assert.deepEqual(events, ["raised"]);
});

Deno.test("many links to one dead device are one alarm", async () => {
  const site = worksOf({ links: {} });
  site.devices.ps.tags.out = { address: "holding:20", count: 8, writable: true };
  for (let n = 0; n < 8; n++) site.links[`l${n}`] = { from: "res.call", to: `ps.out.${n}`, on_bad: 0 };
  await using works = await startWorks(site);
  works.plant.device("ps").powered = false;
  await works.wait(3 * SECOND);
  await works.set("res.call", true, 5 * SECOND);
  assert.deepEqual(Object.keys(works.alarms()), ["device.ps:links"]);
});

Deno.test("a write by hand is refused until the link is in hand, which outlasts a takeover, a crash and new names", async () => {
  await using works = await startWorks(FILL, PUMPING);
  const { outcome, link, error } = await works.write("ps.run", false);
  assert.deepEqual([outcome, link], ["refused", "fill"]);
  assert.match(error, /the link fill/);
  assert.equal((await works.hand("link", "fill", " ")).objection, "bad_value");
  assert.equal((await works.hand("link", "fill", "Seal change")).outcome, "done");
  assert.equal((await works.write("ps.run", false)).outcome, "done");
  await works.takeOver();
  await works.crash();
  await works.edit({ links: { top_up: FILL.links.fill } });
  const site = worksOf({ links: { top_up: { ...FILL.links.fill, to: "ps.go" } } });
  site.devices.ps.tags.go = site.devices.ps.tags.run;
  delete site.devices.ps.tags.run;
  await works.edit(site, [{ from: "ps.run", to: "ps.go" }]);
  await works.wait(10 * SECOND);
  assert.deepEqual(works.wrote("ps.run"), [false]);
  for (const { gateway } of works.nodes) {
    assert.deepEqual(gateway.control.hands().map(({ name, tags, reason }) => [name, tags, reason]), [["top_up", [
      "ps.go",
    ], "Seal change"]]);
  }
  assert.equal(
    (await works.standby().gateway.control.switch({ kind: "link", name: "top_up", user: "kim" })).objection,
    "standby",
  );
  await works.hand("link", "top_up");
  await works.wait(SECOND);
  assert.deepEqual(works.wrote("ps.run"), [false, true]);
  assert.deepEqual((await works.entries("link")).map(({ user, data }) => [user, data]), [
    ["kim", { action: "hand", comment: "Seal change" }],
    ["kim", { action: "auto" }],
  ]);
});

Deno.test("a deleted link takes its hand along, and leaves its target to everybody", async () => {
  await using works = await startWorks(FILL);
  await works.hand("link", "fill", "Test");
  await works.edit({});
  assert.equal((await works.write("ps.run", true)).outcome, "done");
  await works.edit(FILL);
  await works.wait(SECOND);
  assert.deepEqual([works.wrote("ps.run"), works.gateway().control.hands()], [[true, false], []]);
});

Deno.test("a moving level makes one entry, and then one sum", async () => {
  await using works = await startWorks(LEVEL);
  for (let step = 1; step <= 40; step++) await works.set("res.level", step / 10);
  await works.wait(61 * SECOND);
  const [first, { data: { starts: _, ...sum } }, ...more] = await works.entries("write", "link");
  assert.deepEqual([first.data.value, more], [0.1, []]);
  assert.deepEqual(sum, { action: "followed", tag: "ps.level", writes: 39, min: 0.2, max: 4, last: 4 });
});

Deno.test("a link may keep a memory tag, and follow one", async () => {
  const links = {
    a: { from: "res.level", to: "derived.last", on_bad: "hold" },
    b: { from: "derived.last", to: "ps.level", on_bad: 0 },
  };
  await using works = await startWorks({ derived: { last: { memory: 0 } }, links });
  await works.set("res.level", 2.5);
  await works.set("res.level", 6.5, SECOND);
  assert.deepEqual([works.read("derived.last").value, works.wrote("ps.level")], [2.5, [2.5]]);
});

Deno.test("a dead sensor in a PLC that answers is the link's alarm, and so is a source that does not exist", async () => {
  const links = {
    a: { from: "derived.call", to: "ps.run", on_bad: false },
    b: { from: "system.typo", to: "ps.speed", on_bad: "hold" },
  };
  await using works = await startWorks({ derived: { call: "res.level < 1" }, links });
  await works.set("res.level", 6.5, 10 * SECOND);
  const { "ps.run:link_source": a, "ps.speed:link_source": b, ...others } = works.alarms();
  assert.match(a, /^The link a has lost derived.call, and gives its safe value: res.level is bad/);
  assert.deepEqual([b, others], ["The link b has lost system.typo, and holds its target: there is no such tag", {}]);
  works.plant.device("res").powered = false;
  await works.wait(10 * SECOND);
  assert.deepEqual(Object.keys(works.alarms()), ["ps.speed:link_source"]);
});

Deno.test("another name for a link's target is refused too", async () => {
  const site = worksOf(FILL);
  site.devices.ps.tags.same = { ...site.devices.ps.tags.run };
  await using works = await startWorks(site);
  assert.equal((await works.write("ps.same", true)).link, "fill");
});

Deno.test("after a crash, an earlier write is not shown as the last", async () => {
  await using works = await startWorks(LEVEL);
  await works.set("res.level", 1);
  await works.crash();
  assert.equal(works.link("level").lastWrite.value, 1);
  for (const level of [2, 3]) await works.set("res.level", level);
  await works.crash();
  assert.equal(works.link("level").lastWrite, undefined);
});
