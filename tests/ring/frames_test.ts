import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { SimulatedRing } from "./simulated_ring.ts";

/** Keeps the frames that station 1 sends from now on. */
function recorded(ring) {
  const frames = [];
  ring.swallows = (frame) => void (frame.from === 1 && frames.push(frame));
  return frames;
}

Deno.test("replayed, forged, cut and foreign frames are dropped, and each kind is counted", async () => {
  const ring = await SimulatedRing.running({ size: 3 });
  const frames = recorded(ring);
  await ring.clock.advance(200);
  const bytes = ring.codec.encode(frames[0]);
  const order = { kind: "order", to: 0, id: "1", order: { action: "switch", medium: "b" }, user: "nobody" };
  const unsigned = ring.codec.encode({ ...frames[0], count: 1e6, message: order }).subarray(0, -16);
  const hop = { from: 1, to: 0, medium: "a" };
  for (
    const bad of [bytes, Buffer.concat([unsigned, bytes.subarray(-16)]), bytes.subarray(0, 60), Buffer.from("GET /")]
  ) {
    ring.deliver(bad, hop);
  }
  ring.deliver(bytes, { ...hop, medium: "b" });
  ring.deliver(bytes, { ...hop, from: 2 });
  ring.runners[0].take({ kind: "datagram", bytes, medium: "b", from: "198.51.100.99" });
  await ring.settle();
  const { a, b } = ring.sights[0].frames;
  assert.deepEqual(a, { good: a.good, missed: 0, forged: 1, replayed: 1, short: 1, foreign: 2 });
  assert.deepEqual(b, { good: b.good, missed: 0, forged: 0, replayed: 0, short: 0, foreign: 2 });
  assert.deepEqual(ring.changes, []);
  assert.ok(ring.rotates);
});

Deno.test("a recording of a dead station does not bring it back, even for a station that has restarted", async () => {
  const ring = new SimulatedRing({ size: 3 });
  const frames = recorded(ring);
  await ring.settle();
  ring.stop(1);
  ring.stop(0);
  ring.start(0);
  await ring.settle();
  for (const frame of frames) {
    for (const to of [0, 2]) ring.deliver(ring.codec.encode(frame), { from: 1, to, medium: "a" });
    await ring.clock.advance(20);
    assert.deepEqual([0, 2].map((at) => ring.sights[at].stations[1].state), ["lost", "lost"]);
  }
  await ring.settle();
  assert.equal(ring.sights[2].frames.a.replayed, frames.length);
});

Deno.test("a station with another key or other settings is one fault, which says so", async () => {
  for (const [mismatch, settings] of Object.entries({ key: { key: "cd".repeat(32) }, settings: { holdMs: 30 } })) {
    const ring = await SimulatedRing.running({ size: 3 });
    ring.stop(2);
    ring.start(2, settings);
    await ring.settle();
    assert.deepEqual(ring.named.map((names) => [...names]), [
      [`lost s2 ${mismatch}`],
      [`lost s2 ${mismatch}`],
      ["isolated s2"],
    ]);
  }
});
