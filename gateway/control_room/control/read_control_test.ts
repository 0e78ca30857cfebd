import assert from "node:assert/strict";
import { siteOf } from "../../../tests/support/site_of.ts";
import { worksOf } from "./test_plant.ts";

const link = (keys, more) => ({
  links: { a: { from: "res.level", to: "ps.level", on_bad: "hold", ...keys }, ...more },
});
const schedule = (keys) => ({ schedules: { a: { at: "06:00", write: { "ps.duty": 1 }, ...keys } } });
const other = (from, to) => ({ b: { from, to, on_bad: "hold" } });
const mistakesOf = (site) => siteOf(site.devices ? site : worksOf(site)).then(() => "", ({ message }) => message);

function withPs(site, change) {
  const whole = worksOf(site);
  change(whole.devices.ps);
  return whole;
}

Deno.test("each mistake in a link, a schedule, a pulse or a memory tag is reported once, with what to try", async () => {
  for (
    const [site, mistake] of [
      [link({ on_bad: undefined }), /on_bad.*hold, or a safe value/],
      [link({ on_bad: 7 }), /on_bad is neither hold nor.*maximum/],
      [link({ on_bad: -1 }), /on_bad is neither hold nor/],
      [link({ on_bad: "keep" }), /on_bad is neither hold nor/],
      [link({ to: "ps.duty", on_bad: 3 }), /on_bad is neither hold nor/],
      [link({ from: "res.levle" }), /did you mean res.level\?/],
      [{ ...link({ from: "derived.x" }), derived: { x: "1 +" } }, /ends too soon/],
      [link({ to: "ps.flow" }), /ps.flow is not writable/],
      [link({ to: "system.alarms.active" }), /read only/],
      [{ ...link({ to: "derived.x" }), derived: { x: "res.level" } }, /write a memory tag/],
      [link({ to: "ps.label" }), /link a string to a string/],
      [link({ to: "ps.run", deadband: 1 }), /not for bits/],
      [link({ deadband: -1 }), /cannot be negative/],
      [link({}, other("ps.flow", "ps.level")), /links.b: ps.level is already written by the link a/],
      [
        withPs(link({}, other("ps.flow", "ps.same")), (ps) => ps.tags.same = { ...ps.tags.level }),
        /ps.same is already written by the link a/,
      ],
      [link({ from: "ps.level" }), /loop of links: ps.level -> ps.level/],
      [link({ from: "ps.speed" }, other("ps.level", "ps.speed")), /ps.level -> ps.speed -> ps.level/],
      [{ ...link({ from: "derived.x" }), derived: { x: "ps.level + 1" } }, /ps.level -> derived.x -> ps.level/],
      [{ ...link({ to: "ps.run" }), alarms: { actions: { horn: { tag: "ps.run" } } } }, /the alarm action horn/],
      [withPs(link({ to: "ps.speed" }), (ps) => ps.heartbeat = "speed"), /the heartbeat of ps/],
      [{ ...link({ to: "ps.duty" }), ...schedule() }, /schedules.a.write: ps.duty is already written by the link a/],
      [schedule({ at: "24:00" }), /not a time of day/],
      [schedule({ at: [] }), /at is empty/],
      [schedule({ at: Array(49).fill("06:00") }), /limit of 48/],
      [schedule({ days: ["mo"] }), /not a weekday/],
      [schedule({ days: [] }), /days is empty/],
      [schedule({ dates: ["2027-02-30"] }), /not a date/],
      [schedule({ dates: ["1/2"] }), /not a date/],
      [schedule({ dates: ["2027-03-02..2027-03-01"] }), /ends before it starts/],
      [schedule({ write: {} }), /write is empty/],
      [schedule({ write: { "ps.flow": 1 } }), /not writable/],
      [schedule({ write: { "ps.level": 9 } }), /maximum/],
      [schedule({ write: { "ps.speed": 1.5 } }), /whole/],
      [withPs({}, (ps) => ps.tags.speed.pulse = "1s"), /pulse is for a writable bit/],
      [withPs({}, (ps) => ps.tags.start.writable = false), /pulse is for a writable bit/],
      [{ derived: { x: { memory: 9, max: 5 } } }, /maximum/],
      [{ derived: { x: { memory: "1,5" } } }, /takes a number/],
      [{ derived: { x: { memory: true, max: 5 } } }, /a bit has no max/],
      [{ derived: { x: { memory: 1, min: 3, max: 2 } } }, /min 3 is above max 2/],
      [{ derived: { x: { expression: "res.level", max: 2 } } }, /max is not for expression/],
      [{ derived: { x: "time() > 25:00" } }, /not a time of day/],
      [{ derived: { x: "latch(res.call)" } }, /too few values/],
      [{ derived: { x: "hour(res.call)" } }, /too many values/],
      [
        withPs({}, (ps) => ps.tags.speed.alarm = { high: 1, suppress_when: "on_delay(run, 5s)" }),
        /cannot use on_delay/,
      ],
    ]
  ) {
    const found = await mistakesOf(site);
    assert.match(found, mistake);
    assert.equal(found.split("\n").length, 1, found);
  }
});

Deno.test("a chain of thousands of links is checked for loops", async () => {
  const names = Array.from({ length: 3000 }, (_, n) => `m${n}`);
  const derived = Object.fromEntries(names.map((name) => [name, { memory: 0 }]));
  const linkTo = (name, n) => [name, { from: `derived.${names.at(n - 1)}`, to: `derived.${name}`, on_bad: 0 }];
  assert.match(
    await mistakesOf({ derived, links: Object.fromEntries(names.map(linkTo)) }),
    /^[^\n]*-> \.\.\. \(a value/,
  );
  assert.equal(await mistakesOf({ derived, links: Object.fromEntries(names.map(linkTo).slice(1)) }), "");
});

Deno.test("two schedules that write one tag at one time are a warning", async () => {
  const beside = (days) =>
    mistakesOf({
      read_only: "maybe",
      schedules: { ...schedule({ days: "mon-fri" }).schedules, b: { at: "6:00", days, write: { "ps.duty": 2 } } },
    });
  assert.match(await beside("fri"), /warning: .*the schedule a writes ps.duty at the same time/);
  assert.doesNotMatch(await beside("sat"), /warning/);
});
