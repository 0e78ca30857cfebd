import assert from "node:assert/strict";
import { every } from "../../gateway/base/clock.ts";
import { READS, SHARES, sharingRing } from "./sharing_ring.ts";
import { PLACES, WAYS } from "./simulated_ring.ts";

const LEVEL = "far.res.level";
const STALE_AFTER_MS = 3000;
const TICK_MS = 40;

/** Keeps the sharer's level at the simulation's time, so that a value tells its own age. */
const ticking = ({ clock, sharer }) => every(clock, TICK_MS, () => sharer.set({ "res.level": clock.now() }));

Deno.test("whichever way one medium fails, every change arrives and none is stale", async () => {
  const plant = await sharingRing();
  const { ring, clock, sharer, reader } = plant;
  ticking(plant);
  const [sent, seen] = [sharer.watch("res.level"), reader.watch(LEVEL)];
  for (const way of Object.keys(WAYS)) {
    for (const [index, place] of Object.keys(PLACES).entries()) {
      const fault = ring.fail({ place, way, station: place === "receiver" ? 1 : 0, medium: index % 2 ? "a" : "b" });
      await clock.advance(way === "data into silence" ? STALE_AFTER_MS + 500 : 300);
      ring.faults.delete(fault);
    }
  }
  await reader.shows(LEVEL, sent.at(-1).value);
  const brief = ({ value, quality }) => [value, quality];
  assert.deepEqual(seen.map(brief), sent.map(brief));
});

Deno.test("lost, late, repeated and replayed parcels, and restarts, never show an old value as good", async () => {
  for (let seed = 0; seed < 8; seed++) {
    const plant = await sharingRing({ seed });
    const { ring, clock, sharer, reader } = plant;
    const { random } = ring;
    ticking(plant);
    let loss = 0;
    ring.carryParcel = (bytes, hop) => {
      if (random() > loss) clock.after(random() ** 8 * 5000, () => ring.carry(bytes, hop));
      const { bytes: old, from, to } = ring.parcels[Math.floor(random() * ring.parcels.length)];
      ring.carry(old, { from, to, medium: hop.medium });
    };
    let [newest, good] = [0, 0];
    every(clock, 10, () => {
      const { value, quality } = reader.read(LEVEL) ?? {};
      if (quality !== "good" || value === 1) return;
      assert.ok(value >= newest, `seed ${seed}: ${value} after ${newest}`);
      assert.ok(clock.now() - value <= STALE_AFTER_MS + TICK_MS, `seed ${seed}: ${clock.now() - value} ms old`);
      [newest, good] = [value, good + 1];
    });
    for (let step = 0; step < 10; step++) {
      loss = [0, 0.5, 0.9, 1][Math.floor(random() * 4)];
      const [node, site] = [[sharer, SHARES], [reader, READS], [], []][Math.floor(random() * 4)];
      node?.kill();
      await node?.start(site);
      if (node) node.offsetMs += (random() - 0.5) * 1e7;
      await clock.advance(random() * 4000);
    }
    loss = 0;
    await clock.until(() => clock.now() - newest < 50);
    assert.ok(good > 100);
  }
});

Deno.test("a change that is lost on both media comes with the next round", async () => {
  const { ring, clock, sharer, reader } = await sharingRing();
  const { carryParcel } = ring;
  ring.carryParcel = () => {};
  sharer.set({ "res.level": 2 });
  await clock.advance(10);
  ring.carryParcel = carryParcel;
  assert.equal(reader.read(LEVEL).value, 1);
  await clock.until(() => reader.read(LEVEL).value === 2, 250);
});

Deno.test("each silence makes the tags stale with its reason, and raises one alarm", async () => {
  const cases = [
    [({ sharer }) => sharer.kill(), /s0 is not heard/, "ring.s0", async ({ sharer }) => {
      await sharer.start(SHARES);
      sharer.set({ "res.level": 1 });
    }],
    [({ sharer }) => sharer.stall(), /s0 has stopped scanning/, "ring.s0", ({ sharer }) => sharer.resume()],
    [({ sharer }) => sharer.apply({}), /s0 shares no tags/, "device.far", ({ sharer }) => sharer.apply(SHARES)],
    [
      ({ ring }) => ring.carryParcel = () => {},
      /its values do not arrive/,
      "device.far",
      ({ ring }) => ring.carryParcel = (bytes, hop) => ring.carry(bytes, hop),
    ],
    [
      ({ ring }) => ring.fail({ place: "cable", station: 1 }),
      /s0 is not heard/,
      "ring.s1",
      ({ ring }) => ring.faults.clear(),
    ],
  ];
  for (const [fail, reason, alarm, mend] of cases) {
    const plant = await sharingRing();
    const { clock, reader } = plant;
    const raised = new Set();
    every(clock, 50, () => reader.alarms.forEach((source) => raised.add(source)));
    await fail(plant);
    await clock.until(() => reader.read(LEVEL).quality === "stale", STALE_AFTER_MS + 1);
    await clock.advance(6000);
    const [device] = reader.gateway.devices();
    assert.match(reader.read(LEVEL).reason, reason);
    assert.deepEqual([device.state, device.reason], ["down", reader.read(LEVEL).reason]);
    await mend(plant);
    await reader.shows(LEVEL, 1);
    await clock.advance(6000);
    assert.deepEqual([[...raised], reader.alarms, reader.gateway.devices()[0].state], [[alarm], [], "up"]);
  }
});

Deno.test("what has waited for a stalled reader is not shown as good", async () => {
  const plant = await sharingRing();
  const { clock, reader } = plant;
  ticking(plant);
  await clock.advance(500);
  reader.stall();
  await clock.advance(10_000);
  const [seen, wokeMs] = [reader.watch(LEVEL), clock.now()];
  reader.resume();
  await clock.until(() => seen.some(({ quality }) => quality === "good"));
  assert.equal(seen[0].quality, "stale");
  assert.ok(seen.at(-1).value >= wokeMs - TICK_MS);
});

Deno.test("a changed stale_after holds for the values that are shown", async () => {
  const { clock, sharer, reader } = await sharingRing();
  await reader.apply({ devices: { far: { ...READS.devices.far, stale_after: "10s" } } });
  sharer.kill();
  await clock.advance(9000);
  assert.equal(reader.read(LEVEL).quality, "good");
  await clock.until(() => reader.read(LEVEL).quality === "stale", 1001);
});

Deno.test("an alarm that has no value says so when the station's PLC is lost, but not when the station is", async () => {
  const site = { ...READS, derived: { level: { expression: LEVEL, alarm: { high: 5 } } } };
  const { clock, sharer, reader } = await sharingRing({ sites: [SHARES, site, {}] });
  sharer.table.setStale(sharer.table.find("res.level"), { code: "plain", en: "no reply", ko: "no reply" });
  await clock.until(() => reader.alarms.join() === "system.unread.derived.level");
  sharer.set({ "res.level": 2 });
  await clock.until(() => reader.alarms.length === 0);
  sharer.kill();
  reader.kill();
  await reader.start(site);
  await clock.advance(20_000);
  assert.deepEqual(reader.alarms, ["ring.s0"]);
});
