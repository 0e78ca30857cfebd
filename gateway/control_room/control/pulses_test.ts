import assert from "node:assert/strict";
import { MINUTE, SECOND, startWorks, worksOf } from "./test_plant.ts";

const START = { links: { go: { from: "res.call", to: "ps.start", on_bad: "hold" } } };
const lengthOf = ([on, off]) => off.atMs - on.atMs;

Deno.test("a pulse lasts its time, is not doubled meanwhile, and is in the journal", async () => {
  await using works = await startWorks({});
  assert.equal((await works.write("ps.start", true)).outcome, "done");
  assert.match((await works.write("ps.start", true)).error, /has not ended/);
  await works.wait(5 * SECOND);
  assert.deepEqual(works.wrote("ps.start"), [true, false]);
  assert.ok(Math.abs(lengthOf(works.writes) - 1000) < 5);
  assert.equal((await works.entries("write")).at(-1).user, "end of pulse");
});

for (const event of ["crash", "takeOver"]) {
  for (const disk of ["sound", "full"]) {
    Deno.test(`a bit is cleared after a ${event} in mid-pulse, on ${disk} disks`, async () => {
      await using works = await startWorks({});
      for (const node of works.nodes) node.diskFull = disk === "full";
      await works.write("ps.start", true);
      for (const node of works.nodes) node.diskFull = false;
      await works[event]();
      await works.wait(disk === "full" ? 2 * SECOND : 300);
      assert.deepEqual(works.wrote("ps.start"), [true, false]);
    });
  }
}

Deno.test("a local panel's short press is left alone, at a start and later", async () => {
  await using works = await startWorks({});
  await works.crash(() => works.plant.set("ps.start", true));
  await works.set("ps.start", false, 3 * SECOND);
  await works.set("ps.start", true, 5 * SECOND);
  assert.deepEqual(works.writes, []);
});

const BLOCKS = {
  "read-only": [(works) => works.readOnly(true), (works) => works.readOnly(false)],
  "a cut cable": [(works) => works.plant.line("ps").inject({ cut: true }), (works) => works.plant.line("ps").heal()],
};
for (const [name, [begin, end]] of Object.entries(BLOCKS)) {
  for (const restarts of [false, true]) {
    Deno.test(`a clear that ${name} holds up is an alarm, and goes first${restarts ? ", after a crash too" : ""}`, async () => {
      await using works = await startWorks({});
      await works.write("ps.start", true);
      await begin(works);
      if (restarts) await works.crash();
      await works.wait(20 * SECOND);
      assert.match(works.alarms()["ps.start:pulse"], /^ps.start may still be on/);
      await end(works);
      assert.equal((await works.write("ps.stop", true)).outcome, "done");
      await works.wait(3 * SECOND);
      assert.deepEqual(works.writes.map(({ tag, value }) => `${tag} ${value}`), [
        "ps.start true",
        "ps.start false",
        "ps.stop true",
        "ps.stop false",
      ]);
      assert.deepEqual(works.alarms(), {});
    });
  }
}

Deno.test("a pulse whose answer is lost is cleared all the same", async () => {
  const site = worksOf({});
  site.devices.ps.scan = "30s";
  await using works = await startWorks(site);
  works.plant.line("ps").inject({ cut: true }, "toHost");
  assert.equal((await works.write("ps.start", true)).outcome, "unknown");
  works.plant.line("ps").heal();
  await works.wait(10 * SECOND);
  assert.deepEqual(works.wrote("ps.start"), [true, false]);
});

Deno.test("a change of the site and a stop wait for a pulse, and clear it where it was set", async () => {
  await using works = await startWorks({});
  await works.write("ps.start", true);
  const site = worksOf({});
  delete site.devices.ps.tags.start;
  await works.edit(site);
  assert.deepEqual([works.wrote("ps.start"), works.warnings], [[true, false], []]);
  assert.ok(lengthOf(works.writes) >= 1000);
  await works.write("ps.stop", true);
  await works.clock.settle(works.gateway().close());
  assert.deepEqual(works.wrote("ps.stop"), [true, false]);
});

Deno.test("an overdue clear follows its tag's new name", async () => {
  await using works = await startWorks({});
  await works.write("ps.start", true);
  await works.readOnly(true);
  await works.wait(5 * SECOND);
  const site = worksOf({});
  site.devices.ps.tags.go = site.devices.ps.tags.start;
  delete site.devices.ps.tags.start;
  await works.edit(site, [{ from: "ps.start", to: "ps.go" }]);
  await works.wait(5 * SECOND);
  assert.deepEqual(Object.keys(works.alarms()), ["ps.go:pulse"]);
  await works.readOnly(false);
  await works.wait(SECOND);
  assert.deepEqual([works.wrote("ps.start"), works.warnings], [[true, false], []]);
});

Deno.test("a link fires on rising edges only: not at a start, a takeover, an edit or the source's return", async () => {
  await using works = await startWorks(START, { values: { "res.call": true } });
  await works.set("res.call", false, 3 * SECOND);
  assert.deepEqual(works.writes, []);
  await works.set("res.call", true, 3 * SECOND);
  await works.takeOver();
  await works.crash();
  await works.edit({ links: { go: { ...START.links.go, description: "New" } } });
  works.plant.device("res").powered = false;
  await works.wait(10 * SECOND);
  works.plant.device("res").powered = true;
  await works.wait(10 * SECOND);
  assert.deepEqual(works.wrote("ps.start"), [true, false]);
});

Deno.test("an edge in the gap of a takeover fires once, and one while all is down does not", async () => {
  await using works = await startWorks(START);
  works.clock.after(50, () => works.plant.set("res.call", true));
  await works.takeOver();
  await works.wait(3 * SECOND);
  assert.deepEqual(works.wrote("ps.start"), [true, false]);
  await works.set("res.call", false, SECOND);
  await works.crash(() => works.plant.set("res.call", true));
  await works.wait(3 * SECOND);
  assert.deepEqual(works.wrote("ps.start"), [true, false]);
});

Deno.test("on_bad: true gives a stop bit one pulse when the source is lost", async () => {
  await using works = await startWorks({ links: { halt: { from: "res.call", to: "ps.stop", on_bad: true } } });
  works.plant.device("res").powered = false;
  await works.wait(20 * SECOND);
  assert.deepEqual(works.wrote("ps.stop"), [true, false]);
});

Deno.test("an edge that cannot be delivered soon is an alarm, and is never sent late; nor is one that came in hand", async () => {
  await using works = await startWorks(START);
  await works.readOnly(true);
  await works.set("res.call", true, 15 * SECOND);
  await works.readOnly(false);
  await works.wait(2 * MINUTE);
  assert.match(works.alarms()["ps.start:link"], /a pulse was not delivered.*read-only/);
  await works.set("res.call", false, SECOND);
  assert.deepEqual(works.alarms(), {});
  await works.hand("link", "go", "Test");
  await works.set("res.call", true, SECOND);
  await works.hand("link", "go");
  await works.wait(5 * SECOND);
  assert.deepEqual(works.writes, []);
});
