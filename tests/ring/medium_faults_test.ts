import assert from "node:assert/strict";
import { PLACES, recoveryMs, SimulatedRing, WAYS } from "./simulated_ring.ts";

const brokenOn = ({ frames }, medium) =>
  ["forged", "replayed", "short", "foreign"].reduce((sum, kind) => sum + frames[medium][kind], 0);

for (const [way, { data }] of Object.entries(WAYS)) {
  Deno.test(`the ring outlasts ${way} at a cable, a switch, a transmitter and a receiver, and names it`, async () => {
    for (const place of Object.keys(PLACES)) {
      const seed = `${way} at the ${place}`;
      const ring = await SimulatedRing.running({ size: 4, seed, rearmMs: 2000 });
      const { clock, timing } = ring;
      const station = Math.floor(ring.random() * 4);
      const [startMs, claims] = [clock.now(), ring.count("claimed")];
      if (data) assert.ok(await recoveryMs(ring, { place, station, way }) < timing.maxRotationMs, seed);
      else ring.fail({ place, station, way, medium: "a" });
      await ring.settle();
      assert.ok(ring.rotates, seed);
      assert.ok(ring.longestPauseMs(startMs) < timing.holdMs + timing.replyMs, seed);
      assert.equal(ring.count("claimed"), claims, seed);
      for (const at of ring.all) {
        const hit = ring.all.some((from) => from !== at && PLACES[place](station)(from, at));
        const part = place === "switch" ? "switch a" : `${place} s${station} a`;
        assert.deepEqual([...ring.named[at]], data ? [part] : hit ? ["noise a"] : [], seed);
        const moved = Boolean(data) && hit;
        assert.deepEqual(ring.selection(at), { selected: moved ? "b" : "a", latched: moved }, seed);
        assert.equal(brokenOn(ring.sights[at], "a") > 0, hit && !way.endsWith("silence"), seed);
        assert.equal(brokenOn(ring.sights[at], "b") + ring.sights[at].frames.b.missed, 0, seed);
      }

      ring.faults.clear();
      await ring.settle();
      assert.deepEqual(ring.sights.flatMap(({ faults }) => faults), [], seed);
      assert.ok(ring.all.every((at) => !ring.selection(at).latched), seed);
      assert.equal(
        new Set(ring.changes.map(({ station, selected }) => station + selected)).size * 2,
        ring.changes.length,
      );
    }
  });
}

Deno.test("a fault of the spare medium is named, and moves nobody", async () => {
  const ring = await SimulatedRing.running({ size: 4 });
  ring.fail({ place: "cable", station: 2, medium: "b" });
  await ring.settle();
  assert.deepEqual(ring.named.map((names) => [...names]), Array(4).fill(["cable s2 b"]));
  assert.deepEqual(ring.sights[0].stations[2].media, { a: "up", b: "down" });
  assert.deepEqual(ring.changes, []);
});

Deno.test("a flapping medium moves each station once, and a latch keeps none on a dead one", async () => {
  const ring = await SimulatedRing.running({ size: 3, rearmMs: 60_000 });
  for (let flap = 0; flap < 10; flap++) {
    ring.fail({
      place: "cable",
      station: 1,
      medium: flap % 2 ? "b" : "a",
      touches: (from, to) => from === 1 && to === 0,
    });
    await ring.clock.advance(300);
    ring.faults.clear();
    await ring.clock.advance(600);
  }
  assert.deepEqual(ring.changes.map(({ station, selected }) => [station, selected]), [[0, "b"]]);
  ring.fail({ place: "switch", medium: "b" });
  await ring.clock.advance(ring.timing.maxRotationMs);
  assert.equal(ring.selection(0).selected, "a");
});

Deno.test("with one station's A and another's B cut, both stay on the ring and nobody flaps", async () => {
  const ring = await SimulatedRing.running({ size: 4 });
  ring.fail({ place: "cable", station: 0, medium: "a" });
  await ring.settle();
  ring.fail({ place: "cable", station: 2, medium: "b" });
  await ring.settle();
  const changes = ring.changes.length;
  await ring.settle();
  assert.equal(ring.changes.length, changes);
  assert.ok(ring.rotates);
  for (const names of ring.named) assert.deepEqual([...names], ["cable s0 a", "cable s2 b"]);
  assert.equal(ring.sights[0].stations[2].state, "indirect");
});

Deno.test("a medium that is split in two is one fault", async () => {
  const ring = await SimulatedRing.running({ size: 4 });
  ring.fail({ medium: "a", touches: (from, to) => from < 2 !== to < 2 });
  await ring.settle();
  for (const names of ring.named) assert.deepEqual([...names], ["path a"]);
});

Deno.test("the smallest ring and the largest recover from a cut cable within one rotation", async () => {
  for (const size of [2, 32]) {
    const ring = await SimulatedRing.running({ size });
    assert.ok(await recoveryMs(ring, { place: "cable", station: size - 1 }) < ring.timing.maxRotationMs);
    assert.ok(ring.rotates);
  }
});
