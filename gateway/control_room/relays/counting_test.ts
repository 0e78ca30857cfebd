import assert from "node:assert/strict";
import * as fc from "fast-check";
import { isOrdinary, operationsOf } from "./counting.ts";

const SCAN = { elapsedMs: 10_000, modulus: 2 ** 32 };
const between = (before, now, more) =>
  operationsOf(before.map((before, index) => ({ before, now: now[index] })), { ...SCAN, ...more });

Deno.test("a counter's steps add up to the relay's work, over its top too", () => {
  const work = fc.array(fc.nat(250), { maxLength: 50 });
  fc.assert(
    fc.property(fc.integer({ min: 60_000, max: 65_535 }), work, (start, steps) => {
      let before = start;
      for (const step of steps) {
        const now = (before + step) % 65_536;
        assert.deepEqual(between([before], [now], { modulus: 65_536 }), [step]);
        assert.ok(isOrdinary({ before, now }, { ...SCAN, modulus: 65_536 }));
        before = now;
      }
    }),
    { seed: 5 },
  );
});

Deno.test("after a board's restart all its readings are new work, even one that has passed its old value", () => {
  assert.deepEqual(between([9000, 700, 3, 0], [2, 0, 5, 1]), [2, 0, 5, 1]);
});

Deno.test("one counter that is zeroed is no restart of the others", () => {
  assert.deepEqual(between([900, 700, 30], [2, 701, 30]), [2, 1, 0]);
});

Deno.test("a used board's counts are not taken for work", () => {
  assert.equal(between([900, 700], [50_000, 80_000], { gap: true }), undefined);
  assert.equal(between([90_000, 70_000], [50_000, 8000], { gap: true }), undefined);
});

Deno.test("a long silence does not turn a restart into a wrap", () => {
  assert.deepEqual(between([30_000], [4], { modulus: 65_536, elapsedMs: 86_400_000, gap: true }), [4]);
});
