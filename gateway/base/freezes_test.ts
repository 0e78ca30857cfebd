import assert from "node:assert/strict";
import { SimulatedClock } from "../engineering/simulation/simulated_clock.ts";
import { Freezes } from "./freezes.ts";

Deno.test("a freeze is known before any timer has run, is told once, and settles after a few ticks", async () => {
  const clock = new SimulatedClock();
  const freezes = new Freezes(clock);
  const told = [];
  freezes.subscribe((freeze) => told.push(freeze));
  freezes.start();
  await clock.advance(5000);
  clock.freeze(900);
  assert.deepEqual([freezes.last(), freezes.settled], [undefined, true]);
  clock.freeze(15_000);
  assert.deepEqual([freezes.settled, freezes.last()], [false, {
    fromMs: 5900,
    toMs: 20_900,
    uncountedMs: 0,
    cause: "stopped",
  }]);
  await clock.advance(300);
  assert.equal(freezes.settled, false);
  await clock.advance(200);
  assert.deepEqual([freezes.settled, told], [true, [freezes.last()]]);
});

Deno.test("a step of the clock is no freeze, and a suspend is one, though the monotonic clock misses it", async () => {
  const clock = new SimulatedClock();
  const freezes = new Freezes(clock);
  freezes.start();
  for (const stepMs of [60_000, -60_000, 2500]) {
    await clock.advance(1300);
    clock.step(stepMs);
    assert.equal(freezes.last(), undefined);
  }
  clock.suspend(18_400);
  const { fromMs, toMs, cause } = freezes.last();
  assert.deepEqual([toMs - fromMs, cause, freezes.settled], [18_400, "suspended", false]);
});

Deno.test("a thread that computed all through a freeze was busy", () => {
  const clock = Object.assign(new SimulatedClock(), { cpuMs: () => clock.now() * 0.8 });
  const freezes = new Freezes(clock);
  freezes.start();
  clock.freeze(4000);
  assert.equal(freezes.last().cause, "busy");
});
