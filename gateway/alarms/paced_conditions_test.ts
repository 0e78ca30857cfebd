import assert from "node:assert/strict";
import { SimulatedClock } from "../engineering/simulation/simulated_clock.ts";
import { MAX_WAITING_STEPS, PacedConditions, STEPS_PER_TURN } from "./paced_conditions.ts";

function rig() {
  const [clock, passed] = [new SimulatedClock(), []];
  const raise = (source, { raisedMs }) => passed.push([source, raisedMs]);
  const paced = new PacedConditions({ raise, clear: (source) => passed.push([source]), isActive: () => true }, clock);
  return { clock, passed, paced };
}

Deno.test("a flood goes on a slice a turn, whole, in order and with its own times", async () => {
  const { clock, passed, paced } = rig();
  const flood = Array.from({ length: 3 * STEPS_PER_TURN + 1 }, (_, source) => [source, clock.utc()]);
  for (const [source] of flood) paced.raise(source);
  assert.equal(passed.length, STEPS_PER_TURN);
  await clock.advance(1);
  paced.clear(flood.length - 1);
  assert.equal(passed.length, 2 * STEPS_PER_TURN);
  await clock.advance(10);
  paced.clear(0);
  assert.deepEqual(passed, [...flood, [flood.length - 1], [0]]);
});

Deno.test("what waits has a cap, and is passed on before a question is answered", () => {
  const { passed, paced } = rig();
  for (let source = 0; source < 2 * MAX_WAITING_STEPS; source++) paced.raise(source);
  assert.ok(passed.length >= MAX_WAITING_STEPS);
  paced.isActive(0);
  assert.deepEqual(passed.map(([source]) => source), [...Array(2 * MAX_WAITING_STEPS).keys()]);
});
