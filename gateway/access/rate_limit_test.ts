import assert from "node:assert/strict";
import { SimulatedClock } from "../engineering/simulation/simulated_clock.ts";
import { RateLimit } from "./rate_limit.ts";

const RATE = { burst: 2, everyMs: 1000, maxKeys: 3 };

Deno.test("a key gets its burst, then one try a period, and a right try is free", async () => {
  const clock = new SimulatedClock();
  const limit = new RateLimit(clock, RATE);
  assert.deepEqual(["a", "a", "a", "b"].map((key) => limit.take(key)), [0, 0, 1000, 0]);
  await clock.advance(1400);
  assert.deepEqual([limit.take("a"), limit.take("a")], [0, 600]);
  limit.refund("a");
  assert.equal(limit.take("a"), 0);
});

Deno.test("many keys take bounded memory", () => {
  const limit = new RateLimit(new SimulatedClock(), RATE);
  for (let i = 0; i < 100; i++) limit.take(String(i));
  assert.equal(limit.size, RATE.maxKeys);
});
