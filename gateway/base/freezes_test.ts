import assert from "node:assert/strict";
import { freezableClock } from "../../tests/support/freezable_clock.ts";
import { Freezes } from "./freezes.ts";

Deno.test("a freeze is known before any timer has run, is told once, and settles after a few ticks", async () => {
  const clock = freezableClock();
  const freezes = new Freezes(clock);
  const told = [];
  freezes.subscribe((freeze) => told.push(freeze));
  freezes.start();
  await clock.advance(5000);
  clock.freeze(900);
  assert.deepEqual([freezes.last(), freezes.settled], [undefined, true]);
  clock.freeze(15_000);
  assert.deepEqual([freezes.settled, freezes.last()], [false, { fromMs: 5900, toMs: 20_900 }]);
  await clock.advance(300);
  assert.equal(freezes.settled, false);
  await clock.advance(200);
  assert.deepEqual([freezes.settled, told], [true, [freezes.last()]]);
});
