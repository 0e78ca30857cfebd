import assert from "node:assert/strict";
import { startPlant } from "../../../tests/support/plant.ts";
import { siteOf } from "../../../tests/support/site_of.ts";
import { silentLog } from "../../base/log.ts";
import { Gateway } from "../../gateway.ts";

const BUS = "serial:///dev/ttyUSB0";
const SITE = `
site: works
devices:
  one:
    { driver: modbus, options: { unit: 1 }, line: "${BUS}", scan: 100ms, tags: { x: { address: "holding:0", writable: true } } }
  two:
    { driver: modbus, options: { unit: 2 }, line: "${BUS}", scan: 100ms, tags: { x: { address: "holding:0" } } }
  dual:
    driver: modbus
    lines: { a: "tcp://127.0.0.1:1502", b: "tcp://127.0.0.2:1502" }
    scan: 100ms
    heartbeat: pulse
    tags: { x: { address: "holding:0", writable: true }, pulse: { address: "holding:1", writable: true } }
`;
const HOUR_MS = 3_600_000;

async function start(source = SITE) {
  const works = await startPlant(source);
  const { gateway, clock, settle, until } = works;
  const allGood = () => until(() => gateway.devices().every(({ tags }) => tags.good === tags.total), 10_000);
  await allGood();
  return Object.assign(works, {
    allGood,
    pass: (ms) => settle(new Promise((resolve) => clock.after(ms, resolve))),
    device: (name) => gateway.devices().find((device) => device.name === name),
    line: (name) => gateway.lines().find((line) => line.name === name),
    begin: (kind, name, { forMs = HOUR_MS, reason = "new program" } = {}) =>
      settle(gateway.maintenance.begin({ kind, name }, { reason, untilMs: clock.utc() + forMs, user: "kim" })),
    entries: (kind) => gateway.journal.entries({ kinds: [kind], limit: 100 }),
  });
}

Deno.test("a device out of scan is left alone and raises no alarm, and its bus closes with the last device", async () => {
  await using works = await start();
  await works.begin("device", "one");
  await works.pass(500);
  const { requests } = works.device("one").counters;
  await works.pass(60_000);
  assert.equal(works.device("one").counters.requests, requests);
  assert.partialDeepStrictEqual(works.read("one.x"), { quality: "stale", reason: "out of scan: new program" });
  assert.deepEqual(await works.write("one.x", 1), { outcome: "not_sent", error: "out of scan: new program" });
  assert.deepEqual([works.read("two.x").quality, works.line(BUS).open], ["good", true]);
  await works.begin("device", "two");
  assert.partialDeepStrictEqual(works.line(BUS), { open: false, outOfScan: true });
  await works.pass(60_000);
  await works.settle(works.gateway.maintenance.end({ kind: "device", name: "one" }, "kim"));
  await works.until(() => works.read("one.x").quality === "good", 5000);
  assert.equal(works.read("two.x").quality, "stale");
  assert.deepEqual(await works.entries("alarm"), []);
});

Deno.test("maintenance ends by itself, and the journal has both ends of it", async () => {
  await using works = await start();
  await works.begin("line", BUS, { forMs: 30_000 });
  await works.pass(25_000);
  assert.equal(works.read("two.x").quality, "stale");
  await works.allGood();
  assert.deepEqual(works.gateway.maintenance.list(), []);
  const entries = await works.entries("maintenance");
  assert.deepEqual(entries.map(({ user, data }) => [user, data.action]), [[undefined, "expired"], [
    "kim",
    "out_of_scan",
  ]]);
});

Deno.test("with one of two lines out of scan the other carries the device, and nothing switches", async () => {
  await using works = await start();
  await works.begin("line", "tcp://127.0.0.1:1502", { forMs: 60_000 });
  await works.plant.line("dual", "a").unplug();
  await works.pass(30_000);
  assert.equal(works.read("dual.x").quality, "good");
  assert.equal((await works.write("dual.x", 5)).outcome, "done");
  await works.plant.line("dual", "a").plug();
  await works.begin("device", "dual", { forMs: 40_000 });
  await works.pass(55_000);
  assert.partialDeepStrictEqual(works.device("dual"), { state: "up", line: "a", dual: { latched: false } });
  assert.deepEqual([...await works.entries("line"), ...await works.entries("alarm")], []);
});

Deno.test("a device whose only line in scan fails is down", async () => {
  await using works = await start();
  await works.begin("line", "tcp://127.0.0.1:1502");
  await works.plant.line("dual", "b").unplug();
  await works.pass(30_000);
  assert.deepEqual([works.device("dual").state, works.device("dual").outOfScan], ["down", undefined]);
  const alarms = (await works.entries("alarm")).map(({ data }) => data.alarm.message);
  assert.match(alarms.join(), /dual/);
});

Deno.test("a write under way gets its outcome before the line closes", async () => {
  await using works = await start();
  const sent = Promise.withResolvers();
  works.gateway.monitor(BUS, ({ hex }) => hex.startsWith("01 06") && sent.resolve());
  const write = works.gateway.write({ tag: "one.x", value: 7, user: "lee" });
  await works.settle(sent.promise);
  await works.begin("line", BUS);
  assert.equal((await works.settle(write)).outcome, "done");
});

Deno.test("a gateway that starts on the same journal never opens the line, and is still read-only", async () => {
  await using works = await start();
  await works.begin("line", BUS);
  await works.gateway.maintenance.switchReadOnly(true, "kim");
  const opened = [];
  const open = (line, events) => (opened.push(line.bus), works.plant.open(line, events));
  const { journal, history } = works.gateway;
  const next = new Gateway({ clock: works.clock, log: silentLog, open, journal, history });
  await next.apply(works.site);
  await works.pass(5000);
  assert.ok(opened.length > 0 && !opened.includes(BUS));
  assert.equal(next.tags.reading(next.tags.find("one.x")).reason, "out of scan: new program");
  assert.equal(next.site().readOnly.user, "kim");
  await works.settle(works.gateway.maintenance.end({ kind: "line", name: BUS }, "kim"));
  await next.maintenance.restore();
  assert.ok(opened.includes(BUS));
  await works.settle(next.close());
});

Deno.test("a device that is added to a freed bus opens it", async () => {
  await using works = await start();
  await works.settle(works.gateway.apply(await siteOf(SITE.replace(/ {2}two:\n.*\n/, ""))));
  await works.begin("device", "one");
  assert.equal(works.line(BUS).open, false);
  await works.settle(works.gateway.apply(works.site));
  await works.until(() => works.read("two.x").quality === "good", 5000);
  assert.equal(works.read("one.x").quality, "stale");
});

Deno.test("read-only stops a write that already waits, and the heartbeat, while reading goes on", async () => {
  await using works = await start();
  const { gateway } = works;
  const writes = [1, 2, 3].map((value) => gateway.write({ tag: "one.x", value, user: "lee" }));
  await works.settle(writes[0]);
  await gateway.maintenance.switchReadOnly(true, "kim");
  assert.match((await works.settle(writes[2])).error, /read-only/);
  await works.pass(500);
  const before = works.device("dual").counters.writes;
  await works.pass(10_000);
  assert.deepEqual([works.device("dual").counters.writes, works.read("dual.x").quality], [before, "good"]);
  await gateway.maintenance.switchReadOnly(false, "kim");
  await works.until(() => works.device("dual").counters.writes > before, 5000);
});

Deno.test("the site file's read_only cannot be switched off from the page", async () => {
  await using works = await start(`${SITE}read_only: true\n`);
  assert.equal((await works.gateway.maintenance.switchReadOnly(false, "kim")).objection, "conflict");
  assert.equal((await works.write("one.x", 1)).outcome, "not_sent");
  assert.equal(works.device("dual").counters.writes, 0);
});

Deno.test("an order needs a known target, a reason and an end that is still to come", async () => {
  await using works = await start();
  assert.equal((await works.begin("device", "nobody")).objection, "not_found");
  for (const order of [{ reason: " " }, { forMs: -1 }, { forMs: NaN }, { forMs: 2400 * HOUR_MS }]) {
    assert.equal((await works.begin("device", "one", order)).objection, "bad_value");
  }
  assert.deepEqual(works.gateway.maintenance.list(), []);
});
