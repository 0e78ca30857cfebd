import assert from "node:assert/strict";
import { nameOf, PLACES, SimulatedRing, WAYS } from "./simulated_ring.ts";

const SEEDS = Number(Deno.env.get("RING_SEEDS") ?? 6);

/** Runs `play` on rings of 2 to 7 stations, one for each seed. */
async function onRings(play, { least = 2 } = {}) {
  for (let seed = 0; seed < SEEDS; seed++) {
    const ring = await SimulatedRing.running({ size: least + seed % (8 - least), seed });
    await play(ring).catch((cause) => {
      throw new Error(`seed ${seed}: ${cause.message}`, { cause });
    });
  }
}

/** The token must move again within one maximum rotation, and then go round in order with no medium changed. */
async function recovers(ring) {
  const startMs = ring.clock.now();
  await ring.clock.advance(2 * ring.timing.maxRotationMs);
  assert.ok(ring.longestPauseMs(startMs) < ring.timing.maxRotationMs, `paused for ${ring.longestPauseMs(startMs)} ms`);
  assert.ok(ring.rotates, "one token goes round");
  assert.deepEqual(ring.changes, []);
}

const holder = (ring) => ring.live.find((at) => ring.runners[at].station.token.holding);

Deno.test("a token that is lost once is passed again", () =>
  onRings(async (ring) => {
    let lost = 0;
    ring.swallows = ({ message }) => message.kind === "token" && lost++ === 0;
    await recovers(ring);
    assert.ok(ring.count("repeated") > 0);
    assert.equal(ring.count("whoFollows"), 0);
  }));

Deno.test("when a token dies with its holder and the station before it, the highest address claims a new one", () =>
  onRings(async (ring) => {
    await ring.clock.until(() => holder(ring) !== undefined);
    const { from, to } = ring.passes.at(-1);
    [from, to].forEach((at) => ring.stop(at));
    const passes = ring.passes.length;
    await recovers(ring);
    assert.equal(ring.passes[passes].from, ring.live.at(-1));
  }, { least: 4 }));

Deno.test("of two tokens, one is dropped", () =>
  onRings(async (ring) => {
    const half = ring.all.length / 2;
    ring.fail({ touches: (from, to) => from < half !== to < half });
    await ring.settle();
    const sides = new Set(ring.passes.slice(-6).map(({ from }) => from < half));
    assert.equal(sides.size, 2, "each half has its own token");
    ring.faults.clear();
    await recovers(ring);
    assert.ok(ring.count("dropped") > 0);
  }, { least: 4 }));

Deno.test("a station that leaves is skipped and named, changes no medium, and is let back in", () =>
  onRings(async (ring) => {
    const gone = Math.floor(ring.random() * ring.all.length);
    ring.stop(gone);
    await recovers(ring);
    assert.ok(ring.count("whoFollows") > 0);
    assert.equal(ring.count("solicited"), 0);
    await ring.settle();
    ring.start(gone);
    await recovers(ring);
    await ring.settle();
    for (const at of ring.all) assert.deepEqual([...ring.named[at]], at === gone ? [] : [`lost s${gone}`]);
    assert.deepEqual(ring.sights.flatMap(({ faults }) => faults), []);
  }, { least: 3 }));

Deno.test("when two neighbours leave together, any successor is sought", async () => {
  const ring = await SimulatedRing.running({ size: 5 });
  await ring.clock.until(() => holder(ring) === 0);
  [1, 2].forEach((at) => ring.stop(at));
  await recovers(ring);
  assert.equal(ring.count("solicited"), 1);
});

Deno.test("a station that is deaf on both media does not disturb the token, and names itself", async () => {
  const ring = await SimulatedRing.running({ size: 4 });
  ring.fail({ place: "receiver", station: 3 });
  await ring.settle();
  const startMs = ring.clock.now();
  await ring.settle();
  assert.ok(ring.longestPauseMs(startMs) < 2 * ring.timing.holdMs);
  assert.ok(ring.passes.every(({ from, atMs }) => from !== 3 || atMs < startMs));
  assert.deepEqual([...ring.named[3]], ["isolated s3"]);
  assert.deepEqual([...ring.named[0]], ["isolated s3"]);
});

Deno.test("a stalled host is named by the others, and its station keeps passing the token", async () => {
  const ring = await SimulatedRing.running({ size: 3 });
  ring.stalled.add(1);
  await ring.settle();
  await recovers(ring);
  assert.deepEqual(ring.named.map((names) => [...names]), [["host s1"], [], ["host s1"]]);
});

Deno.test("after any run of faults, departures and returns, one token goes round and no fault is left", () =>
  onRings(async (ring) => {
    const pick = (list) => list[Math.floor(ring.random() * list.length)];
    const events = [
      (station) => ring.runners[station] ? ring.stop(station) : ring.start(station),
      (station) =>
        ring.fail({
          station,
          place: pick(Object.keys(PLACES)),
          way: pick(Object.keys(WAYS)),
          medium: pick(["a", "b"]),
        }),
      () => ring.faults.delete(pick([...ring.faults])),
    ];
    ring.swallows = () => ring.random() < 0.03;
    for (let step = 0; step < 20; step++) {
      pick(events)(pick(ring.all));
      await ring.clock.advance(ring.random() * 600);
    }
    ring.swallows = () => false;
    ring.faults.clear();
    for (const at of ring.all) if (!ring.runners[at]) ring.start(at);
    await ring.clock.advance(3 * ring.timing.maxRotationMs);
    assert.ok(ring.rotates, "one token goes round");
    await ring.settle();
    assert.deepEqual(ring.sights.flatMap(({ faults }) => faults.map(nameOf)), []);
  }));
