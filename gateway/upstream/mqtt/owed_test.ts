import assert from "node:assert/strict";
import * as fc from "fast-check";
import { MAX_STRETCHES, Owed } from "./owed.ts";

const covers = (stretches, ms) => stretches.some(([fromMs, toMs]) => fromMs <= ms && ms < toMs);

Deno.test("a sample is owed until a claim that was made after it came is settled", () => {
  const step = fc.tuple(fc.constantFrom("add", "claim", "settle", "fail", "lose"), fc.nat(300_000));
  fc.assert(
    fc.property(fc.array(step, { maxLength: 60, size: "max" }), (steps) => {
      const owed = new Owed();
      const unsent = new Set();
      let claims = [];
      for (const [kind, number] of steps) {
        if (kind === "add") {
          unsent.add({ ms: number });
          owed.add([number - 40_000, number + 1]);
        } else if (kind === "claim") {
          const claim = owed.claimNext();
          if (claim) claims.push({ claim, read: [...unsent].filter(({ ms }) => covers([claim.stretch], ms)) });
        } else if (kind === "lose") {
          owed.giveAllBack();
          claims = [];
        } else if (claims.length > 0) {
          const [{ claim, read }] = claims.splice(number % claims.length, 1);
          if (kind === "fail") owed.giveBack(claim);
          else owed.settle(claim), read.forEach((sample) => unsent.delete(sample));
        }
        for (const { ms } of unsent) assert.ok(covers(owed.all(), ms));
      }
      owed.giveAllBack();
      for (let claim; (claim = owed.claimNext());) owed.settle(claim);
      assert.deepEqual(owed.all(), []);
    }),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("the list is capped by joining its nearest stretches", () => {
  const owed = new Owed();
  const times = Array.from({ length: 3 * MAX_STRETCHES }, (_, index) => 2 * index ** 2);
  for (const ms of times) owed.add([ms, ms + 1]);
  assert.equal(owed.all().length, MAX_STRETCHES);
  assert.ok(times.every((ms) => covers(owed.all(), ms)));
  assert.deepEqual(owed.all().at(-1), [times.at(-1), times.at(-1) + 1]);
});

Deno.test("what is sent with no acknowledgement is no backlog, and is owed until it is old enough", () => {
  const owed = new Owed();
  owed.claimLive([0, 10]).sentMs = 100;
  owed.claimLive([10, 20]).sentMs = 200;
  owed.claimLive([20, 30]);
  assert.deepEqual([owed.backlog(), owed.settleSent(100), owed.settleSent(101)], [[], false, true]);
  owed.giveAllBack();
  assert.deepEqual(owed.backlog(), [[10, 30]]);
});
