/** Faults of values and writes: wrong numbers, old values shown as good, late work, and holes in an address map. */
import assert from "node:assert/strict";
import { deviceOf, isSerial, isWritable, nthValue, startDevice, startDevices, testCases, worstGaps } from "./cases.ts";

const ENDS = {
  int16: [-32_768, 32_767],
  uint16: [0, 65_535],
  bcd16: [0, 9999],
  int32: [-(2 ** 31), 2 ** 31 - 1],
  uint32: [0, 2 ** 32 - 1],
};

testCases("each type carries its ends in either word order, and what is beyond them is refused", async (each) => {
  const tags = Object.fromEntries(
    Object.keys(ENDS).flatMap((type) =>
      (type.endsWith("32") ? ["high-first", "low-first"] : [undefined]).map((order) => [type, order])
    )
      .map((
        [type, order],
        n,
      ) => [`t${n}`, { address: each.address(0, n * 2), type, word_order: order, writable: true }]),
  );
  await using rig = await startDevice(each, { tags });
  for (const [key, { type }] of Object.entries(tags)) {
    for (const [end, beyond] of [[ENDS[type][0], -1], [ENDS[type][1], 1]]) {
      assert.deepEqual(await rig.write(`d.${key}`, end), { outcome: "done" });
      assert.equal((await rig.write(`d.${key}`, end + beyond)).outcome, "refused");
      await rig.allTrue();
      assert.equal(rig.read(`d.${key}`).value, end);
    }
  }
}, isWritable);

testCases("word_order decides which word of a long value comes first", async (each) => {
  const word = (index) => ({ address: each.address(0, index), type: "uint16" });
  const long = (order) => ({ ...word(0), type: "uint32", word_order: order, writable: true });
  await using rig = await startDevice(each, {
    tags: { first: word(0), second: word(1), high: long("high-first"), low: long("low-first") },
  });
  await rig.write("d.high", 0x1234_5678);
  await rig.allTrue();
  assert.deepEqual(["first", "second", "low"].map((tag) => rig.read(`d.${tag}`).value), [0x1234, 0x5678, 0x5678_1234]);
}, isWritable);

testCases("NaN is not a good value", async (each) => {
  await using rig = await startDevice(each, { tags: { f: { address: each.float, type: "float32", writable: true } } });
  assert.deepEqual(await rig.write("d.f", -12.5), { outcome: "done" });
  await rig.until(() => rig.read("d.f").value === -12.5);
  rig.plant.device("d").memory.view(rig.plant.tag("d.f").block).fill(0xff);
  await rig.until(() => rig.read("d.f").quality === "bad", 1000);
  assert.match(rig.read("d.f").reason, /NaN/);
}, isWritable);

for (const direction of ["toDevices", "toHost"]) {
  testCases(
    `a line that is cut ${direction} leaves a stale value with its own time, and a gap in the history`,
    async (each) => {
      await using rig = await startDevice(each);
      await rig.allTrue();
      const { value } = rig.read("d.b");
      rig.plant.line("d").inject({ cut: true }, direction);
      const cutMs = rig.clock.utc();
      await rig.until(() => rig.read("d.b").quality === "stale", 1500);
      await rig.clock.advance(10_000);
      const reading = rig.read("d.b");
      assert.deepEqual([reading.value, reading.quality], [value, "stale"]);
      assert.match(reading.reason, /no answer/);
      assert.ok(Date.parse(reading.time) <= cutMs + 100);
      rig.plant.line("d").heal();
      await rig.allTrue(3000);
      const qualities = rig.samples.get("d.b").map(({ quality }) => quality);
      assert.deepEqual(qualities.slice(qualities.indexOf("good")), ["good", "stale", "good"]);
    },
  );
}

testCases("overdue scans are skipped and counted, not made up later", async (each) => {
  await using rig = await startDevice(each, { scan: "100ms", timeout: "1s" });
  rig.plant.device("d").delayMs = 150;
  await rig.clock.advance(10_000);
  assert.ok(rig.view("d").counters.skippedScans > 50);
  rig.plant.device("d").delayMs = 0;
  await rig.clock.advance(300);
  const { requests } = rig.view("d").counters;
  await rig.clock.advance(1000);
  assert.ok(rig.view("d").counters.requests - requests <= 23);
  await rig.allTrue();
});

testCases("under overload the fast tags keep their period, and no slow one starves", async (each) => {
  const slow = Array.from({ length: 60 }, (_, n) => `slow${n}`);
  const options = {
    ...deviceOf(each).options,
    ...each.status && { status: false },
    ...each.fixedMap && { counter_scan: "1s" },
  };
  const device = (scan) => deviceOf(each, { scan, options, tags: { a: { address: each.address(0, 0) } } });
  const devices = { ...Object.fromEntries(slow.map((name) => [name, device("500ms")])), fast: device("200ms") };
  await using rig = await startDevices(devices, { prepare: (plant) => plant.device("fast").delayMs = 15 });
  await rig.allTrue();
  // The first scan is slower, since equal replies to different reads are each checked for a second answer.
  await rig.clock.advance(3500);
  const [fastMs, ...slowMs] = await worstGaps(rig, { tags: ["fast", ...slow].map((name) => `${name}.a`), ms: 10_000 });
  assert.ok(rig.gateway.devices().some(({ counters }) => counters.skippedScans > 0));
  assert.ok(fastMs <= 300, `the fast tag waited ${fastMs} ms`);
  assert.ok(Math.max(...slowMs) < 6000, `a slow tag waited ${Math.max(...slowMs)} ms`);
}, ({ main }) => main);

testCases("a write that waits when the line is lost is not sent after its return", async (each) => {
  await using rig = await startDevice(each, { scan: "fastest", timeout: "1s" });
  const [device, line] = [rig.plant.device("d"), rig.plant.line("d")];
  await rig.allTrue();
  device.delayMs = 200;
  await rig.settle(new Promise((resolve) => device.onRead = resolve));
  const waiting = rig.gateway.write({ tag: "d.a", value: 5, user: "test" });
  await rig.clock.advance(0);
  await line.unplug();
  assert.equal((await rig.settle(waiting)).outcome, "not_sent");
  assert.equal((await rig.write("d.a", 6)).outcome, "not_sent");
  await line.plug();
  await rig.clock.advance(10_000);
  await rig.allTrue();
  assert.equal(device.writeCount, 0);
}, isWritable);

testCases("a write whose answer is lost is unknown, and is never sent again", async (each) => {
  await using rig = await startDevice(each, { scan: "2s" });
  await rig.clock.advance(2900);
  rig.plant.line("d").inject({ cut: true }, "toHost");
  assert.equal((await rig.write("d.a", 5)).outcome, "unknown");
  rig.plant.line("d").heal();
  await rig.clock.advance(10_000);
  assert.deepEqual([rig.read("d.a").value, rig.plant.device("d").writeCount], [5, 1]);
}, isWritable);

testCases("on a damaged line no write happens twice, and each outcome is true", async (each) => {
  await using rig = await startDevice(each, { scan: "1s" });
  const device = rig.plant.device("d");
  await rig.allTrue();
  rig.plant.line("d").inject({ damage: 0.01 });
  const outcomes = [];
  for (let value = 0; value < 500; value++) outcomes.push((await rig.write("d.a", value)).outcome);
  await rig.clock.advance(5000);
  const { codec } = rig.plant.tag("d.a");
  const arrived = device.writes.map(({ bytes }) => codec.decode(bytes, 0));
  assert.equal(new Set(arrived).size, arrived.length);
  for (const [value, outcome] of outcomes.entries()) {
    if (outcome !== "unknown") assert.equal(arrived.includes(value), outcome === "done", `${value} was ${outcome}`);
  }
  assert.ok(outcomes.filter((outcome) => outcome === "done").length > 250);
}, (each) => isWritable(each) && isSerial(each) && each.missRate < 1e-4);

testCases("a hole in the address map spoils only its own tag, until it is filled", async (each) => {
  const keys = Array.from({ length: 8 }, (_, n) => `t${n}`);
  const tags = Object.fromEntries(keys.map((key, n) => [key, { address: each.address(0, n) }]));
  await using rig = await startDevice(each, { tags }, { prepare: (plant) => plant.setHoles(["d.t5"]) });
  const innocent = keys.filter((key) => key !== "t5").map((key) => `d.${key}`);
  await rig.until(() => innocent.every(rig.isTrue), 3000);
  rig.plant.set("d.t4", nthValue(rig.plant.tag("d.t4"), 9));
  await rig.clock.advance(30_000);
  assert.ok(innocent.every(rig.isTrue));
  assert.deepEqual([rig.read("d.t5").quality, rig.view("d").state], ["bad", "up"]);
  assert.doesNotMatch(rig.read("d.t5").reason, /not read yet/);
  const { blocks } = rig.view("d");
  rig.plant.setHoles([]);
  await rig.allTrue(11_000);
  await rig.until(() => rig.view("d").blocks < blocks, 6000);
  assert.deepEqual(rig.wrong, []);
}, ({ fixedMap }) => !fixedMap);
