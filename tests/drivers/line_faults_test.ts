/** Faults of the line: late replies, two talkers, a dead station, a lost link, echo, noise and split frames. */
import assert from "node:assert/strict";
import {
  CASES,
  deviceOf,
  isSerial,
  isWritable,
  lineOf,
  startDevice,
  startDevices,
  stationsOf,
  testCases,
  worstGaps,
} from "./cases.ts";

testCases("a reply that comes after its timeout is not taken for the next block's", async (each) => {
  await using rig = await startDevice(each, { scan: "fastest" });
  const { plant, clock } = rig;
  const [device, line] = [plant.device("d"), plant.line("d")];
  // The limit for a protocol with no transaction number is twice the timeout.
  for (let lateMs = 210; lateMs < 390; lateMs += 7) {
    await rig.allTrue();
    await clock.advance(lateMs);
    device.onRead = () => {
      device.onRead = undefined;
      line.inject({ lateMs }, "toHost");
      clock.after(0, () => line.heal());
    };
    await clock.advance(1000);
  }
  await rig.allTrue();
  assert.ok(rig.view("d").counters.timeouts > 5);
  assert.deepEqual(rig.wrong, []);
});

testCases("an old frame that comes again is not taken for another block's answer", async (each) => {
  await using rig = await startDevice(each, { scan: "100ms" });
  rig.plant.device("d").delayMs = 3;
  await rig.allTrue();
  await rig.clock.advance(1000);
  rig.plant.line("d").inject({ noise: 0.2, noiseAs: "data" }, "toHost");
  await rig.clock.advance(20_000);
  rig.plant.line("d").heal();
  await rig.allTrue();
  assert.deepEqual(rig.wrong, []);
}, isSerial);

testCases("two blocks may come to hold the same values", async (each) => {
  await using rig = await startDevice(each);
  await rig.allTrue();
  rig.plant.set("d.b", rig.plant.get("d.a"));
  await rig.allTrue(400);
  assert.equal(rig.view("d").counters.badFrames, 0);
}, (each) => isSerial(each) && each.main && !each.fixedMap);

testCases("there is one talker at a time, and a flood of writes does not starve the reads", async (each) => {
  const count = each.bus ? 4 : 1;
  await using rig = await startDevices(stationsOf(each, { count, scan: "fastest" }));
  for (const device of rig.plant.devices) device.delayMs = 3;
  await rig.allTrue();
  const outcomes = [];
  let flooding = !each.readOnly;
  const writers = Array.from({ length: 8 }, async (_, n) => {
    while (flooding) {
      outcomes.push((await rig.gateway.write({ tag: `d${n % count + 1}.a`, value: n, user: "test" })).outcome);
    }
  });
  const [gapMs] = await worstGaps(rig, { tags: [`d${count}.b`], ms: 10_000 });
  flooding = false;
  await rig.settle(Promise.all(writers));
  assert.ok(gapMs < 3500, `a tag waited ${gapMs} ms`);
  assert.equal(rig.plant.line("d1").overlaps, 0);
  assert.ok(each.readOnly || outcomes.length > 100 && outcomes.every((outcome) => outcome === "done"));
}, isSerial);

testCases("a request waits for the gap that the line sets", async (each) => {
  await using rig = await startDevice(each, { scan: "fastest", line: lineOf(each, "&gap=100ms") });
  await rig.clock.advance(10_000);
  const { requests } = rig.view("d").counters;
  assert.ok(requests > 50 && requests <= 101, `${requests} requests`);
}, isSerial);

testCases("one dead station of eight costs the others little, and its return is noticed", async (each) => {
  await using rig = await startDevices(stationsOf(each, { count: 8, scan: "fastest" }), {
    prepare: (plant) => plant.devices.forEach((device) => device.delayMs = 2),
  });
  const others = [1, 2, 4, 5, 6, 7, 8].map((n) => `d${n}`);
  const tags = others.map((name) => `${name}.a`);
  const replies = () => others.reduce((sum, name) => sum + rig.view(name).counters.replies, 0);
  await rig.allTrue();
  const healthyMs = Math.max(...await worstGaps(rig, { tags, ms: 3000 }));
  rig.plant.device("d3").powered = false;
  await rig.clock.advance(10_000);
  const [before, deadBefore] = [replies(), rig.view("d3").counters.requests];
  const worstMs = Math.max(...await worstGaps(rig, { tags, ms: 10_000 }));
  assert.ok(worstMs <= healthyMs + 500, `${worstMs} ms against ${healthyMs} ms`);
  assert.ok(rig.view("d3").counters.requests - deadBefore < (replies() - before) / 7);
  assert.ok(rig.read("d3.a").quality === "stale" && tags.every(rig.isTrue));
  assert.equal(rig.gateway.lines()[0].counters.opens, 1);
  rig.plant.device("d3").powered = true;
  await rig.allTrue(7000);
  assert.equal(rig.plant.line("d1").overlaps, 0);
}, ({ bus }) => bus);

testCases("a port that vanishes is opened again when it returns", async (each) => {
  await using rig = await startDevice(each);
  for (const awayMs of [100, 3000, 600_000]) {
    await rig.allTrue(1500);
    await rig.plant.line("d").unplug();
    await rig.clock.advance(awayMs);
    assert.match(rig.read("d.a").reason, /no such port|refused/);
    await rig.plant.line("d").plug();
  }
  await rig.allTrue(1500);
});

testCases("a half-open connection is replaced, and a restart is ridden through", async (each) => {
  await using rig = await startDevice(each, isSerial(each) ? { line: "serial+tcp://127.0.0.1:4001?baud=19200" } : {});
  for (const fault of ["halfOpen", "hangUp", "halfOpen"]) {
    await rig.allTrue();
    const { opens } = rig.gateway.lines()[0].counters;
    rig.plant.line("d")[fault]();
    await rig.until(() => rig.gateway.lines()[0].counters.opens > opens, 3000);
    const { replies } = rig.view("d").counters;
    await rig.until(() => rig.view("d").counters.replies > replies, 1500);
  }
  assert.deepEqual(rig.wrong, []);
});

for (const settings of ["", "&echo=true", "&echo=false"]) {
  testCases(
    `an echo with no device gives no value and confirms no write (${settings.slice(1) || "echo not set"})`,
    async (each) => {
      const prepare = (plant) => {
        plant.line("d").echo = true;
        plant.device("d").powered = false;
      };
      await using rig = await startDevice(each, { line: lineOf(each, settings) }, { prepare });
      await rig.clock.advance(5000);
      assert.deepEqual([rig.read("d.a").quality, rig.read("d.b").quality, rig.view("d").state], ["bad", "bad", "down"]);
      if (!settings) assert.match(rig.read("d.a").reason, /echo=true/);
      if (!each.readOnly) assert.equal((await rig.write("d.a", 5)).outcome, "not_sent");
    },
    isSerial,
  );
}

testCases("an echo does not confirm a write to a device that has just died", async (each) => {
  for (const settings of ["", "&echo=true", "&echo=false"]) {
    const prepare = (plant) => plant.line("d").echo = true;
    await using rig = await startDevice(each, { line: lineOf(each, settings), scan: "2s" }, { prepare });
    await rig.clock.advance(5000);
    rig.plant.device("d").powered = false;
    assert.notEqual((await rig.write("d.a", 5)).outcome, "done");
  }
}, (each) => isSerial(each) && isWritable(each));

Deno.test("with echo=false, an answer that starts like its request is taken", async () => {
  const each = CASES.find(({ name }) => name === "Modbus RTU");
  // The request is 01 03 04 00 00 02 C5 3B, and the answer is the same and 00.
  const tags = { a: { address: "holding:1024", type: "uint32" } };
  await using rig = await startDevice(each, { line: lineOf(each, "&echo=false"), tags });
  rig.plant.set("d.a", 0x02c5);
  await rig.allTrue();
  assert.equal(rig.view("d").counters.badFrames, 0);
});

Deno.test("a Modbus unit that cannot be asked is down", async () => {
  await using rig = await startDevice(CASES.find(({ name }) => name === "Modbus RTU"), { station: 0 });
  await rig.clock.advance(5000);
  assert.deepEqual([rig.view("d").state, rig.gateway.lines()[0].counters.sentBytes], ["down", 0]);
  assert.match(rig.read("d.a").reason, /broadcast/);
});

const NUISANCES = {
  "bytes that come one by one": { split: true },
  "noise before frames": { noise: 0.3 },
  "an echo that comes byte by byte": { split: true, echo: true },
};

for (const [nuisance, { echo, ...faults }] of Object.entries(NUISANCES)) {
  testCases(`reads and writes go on through ${nuisance}`, async (each) => {
    const device = deviceOf(each, { scan: "50ms", line: lineOf(each, echo ? "&echo=true" : "") });
    await using rig = await startDevices({ d: device }, {
      prepare: (plant) => plant.line("d").inject(faults, "toHost"),
    });
    await rig.clock.advance(10_000);
    await rig.allTrue();
    const { replies, requests } = rig.view("d").counters;
    assert.ok(replies >= requests * (faults.noise ? 0.9 : 1) && replies > 30, `${replies} of ${requests}`);
    assert.deepEqual(rig.wrong, []);
    if (each.readOnly) return;
    assert.deepEqual(await rig.write("d.a", 77), { outcome: "done" });
    assert.deepEqual([rig.plant.get("d.a"), rig.plant.device("d").writeCount], [77, 1]);
  }, (each) => isSerial(each) || !(echo || faults.noise));
}
