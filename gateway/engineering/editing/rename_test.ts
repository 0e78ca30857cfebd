import assert from "node:assert/strict";
import { siteOf } from "../../../tests/support/site_of.ts";
import { waitFor } from "../../../tests/support/wait.ts";
import { systemClock as clock } from "../../base/clock.ts";
import { silentLog as log } from "../../base/log.ts";
import { loadDrivers } from "../../core/devices/plugins.ts";
import { SimulatedPlant } from "../simulation/plant.ts";
import { draftFolder } from "./test_draft.ts";
import { startEditable } from "./test_site.ts";

const SITE = `site: works
devices:
  plc: # the old one
    driver: modbus
    line: tcp://127.0.0.1:1
    scan: 20ms
    tags:
      pulses: "holding:0"
      pulses2: "holding:1"
      bits: { address: "coil:0", count: 2, writable: true }
derived:
  twice: plc.pulses * 2 + 'plc.pulses2'
  made: { counter: plc.pulses, rollover: never }
  today: derived.made.day + 0
`;
const MORE = `mqtt: { url: "mqtt://192.0.2.5:1883", except: [plc.pulses] }
modbus_server:
  listen: "192.0.2.1:502"
  map:
    plc.pulses: auto
    good:plc.pulses: auto
    up:plc: auto
    alarm:plc.pulses:high: auto
    unacknowledged:device.plc:lost: auto
alarms:
  actions:
    horn: { tag: plc.bits.0, sources: [plc.*, device.plc] }
relays:
  boards:
    rail: { size: 2, contact: not plc.bits }
`;

Deno.test("all that refers to a renamed device or tag follows, and nothing else does", async () => {
  const text = SITE.replace("    tags:", "    watchdog: pulses\n    tags_file: list.csv\n    tags:") + MORE;
  using site = draftFolder({ "site.yaml": text, "list.csv": "device,name,address\nplc,flow,40009\n" });
  for (
    const [from, to, old, fresh] of [["plc", "보일러", /plc/g, "보일러"], ["plc.pulses", "plc.n", /pulses\b/g, "n"], [
      "plc.bits",
      "plc.b",
      /bits/g,
      "b",
    ], ["derived.made", "derived.m", /made/g, "m"]]
  ) {
    const report = await site.check({ renames: [{ from, to }] });
    assert.equal(report.said, "");
    assert.equal(report.text().replaceAll('"', ""), text.replace(old, fresh).replaceAll('"', ""));
  }
  assert.match((await site.check({ renames: [{ from: "plc.flow", to: "plc.f" }] })).text("list.csv"), /\nf,40009/);
  assert.match((await site.check({ renames: [{ from: "plc.flow", to: "plc.pulses" }] })).said, /which exists/);
});

Deno.test("a tag keeps its history, its total and its place on a picture through two renames", async () => {
  const plant = new SimulatedPlant(await siteOf(SITE), { clock, log, ...await loadDrivers([]) });
  await using _plant = { [Symbol.asyncDispose]: () => plant.close() };
  await using site = await startEditable({ "site.yaml": SITE }, { open: plant.open });
  const { tags, history, pictures, derived } = site.gateway;
  const is = (name, value) => waitFor(() => tags.value(tags.find(name)) === value, { what: `${name} is ${value}` });
  const count = async (name, value) => (plant.set("plc.pulses", value), await is(name, value));
  const image = new TextEncoder().encode('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>');
  const picture = await pictures.create({ name: "p", image, user: "kim" });
  await pictures.change(picture.id, {
    user: "kim",
    revision: picture.revision,
    items: [{ id: "a", kind: "value", tag: "plc.pulses", x: 0, y: 0 }],
  });
  await is("derived.made", 0);
  await count("plc.pulses", 5);
  await is("derived.made", 5);

  const byHand = { files: { "site.yaml": SITE.replace(/pulses\b/g, "n") } };
  const { likelyRenames } = await site.check(byHand);
  assert.deepEqual(likelyRenames, [{ from: "plc.pulses", to: "plc.n" }]);
  await site.save({ ...byHand, renames: likelyRenames });
  await is("derived.twice", 10);
  await count("plc.n", 7);
  await is("derived.made", 7);
  await site.save({ renames: [{ from: "plc", to: "line1" }, { from: "derived.made", to: "derived.output" }] });
  await is("derived.twice", 14);
  await count("line1.n", 8);
  await is("derived.output", 8);

  const bounds = [-1, 1].map((hours) => (Math.round(clock.utc() / 3_600_000) + hours) * 3_600_000);
  const range = { fromMs: bounds[0], toMs: bounds[1] };
  const [{ samples }] = await history.samplesOfTags({ tags: ["line1.n"], ...range });
  assert.deepEqual([...new Set(samples.filter(({ quality }) => quality === "good").map(({ value }) => value))], [
    0,
    5,
    7,
    8,
  ]);
  const first = await history.samples({ tag: "line1.n", ...range, limit: 2 });
  assert.deepEqual([first.samples, first.nextMs > 0], [samples.slice(0, 2), true]);
  const [[{ min, max }]] = await history.summaries({ tags: ["line1.n"], boundsMs: bounds });
  assert.deepEqual([min, max], [0, 8]);
  assert.equal((await derived.totals.over("derived.output", [range]))[0].total, 8);
  assert.equal(pictures.get(picture.id).items[0].tag, "line1.n");
  assert.deepEqual(["plc", "plc.pulses"].map((name) => site.gateway.formerNames.latest(name)), ["line1", "line1.n"]);
});

Deno.test("a renamed Sparkplug device goes on following its node", async () => {
  const cabinet = (options) => `{ driver: sparkplug, line: "mqtt://192.0.2.5:1883", options: ${options} }`;
  const yaml = `site: w\ndevices:\n  cab: ${cabinet("&o { group: Works }")}\n  two: ${cabinet("*o")}\n`;
  using folder = draftFolder({ "site.yaml": yaml });
  const { site } = await folder.check({ renames: [{ from: "cab", to: "boiler" }] });
  assert.deepEqual(site.cabinets.map(({ name, node }) => [name, node]), [["boiler", "cab"], ["two", "two"]]);
});

Deno.test("limits and conditions of alarms follow a rename, in the site file and in another device's list", async () => {
  const text = SITE.replace(
    '"holding:0"',
    '{ address: "holding:0", alarm: { high: pulses2, suppress_when: pulses2 < 5 } }',
  )
    .replace("derived:", "  far: { driver: modbus, line: tcp://127.0.0.1:2, tags_file: far.csv }\nderived:");
  const list = "name,address,alarm_high,alarm_suppress_when\nflow,40001,plc.pulses2,not plc.bits.0\n";
  using site = draftFolder({ "site.yaml": text, "far.csv": list });
  const report = await site.check({ renames: [{ from: "plc.pulses2", to: "plc.top" }] });
  assert.equal(report.said, "");
  assert.match(report.text(), /alarm: \{ high: top, suppress_when: "top < 5" \}/);
  assert.match(report.text("far.csv"), /flow,40001,plc.top,not plc.bits.0/);
});
