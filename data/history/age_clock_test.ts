import assert from "node:assert/strict";
import { join } from "node:path";
import { scratchFolder, T0 } from "../test_store.ts";
import { AgeClock } from "./age_clock.ts";
import { DAY_MS, HOUR_MS } from "./layout.ts";

Deno.test("a leap of the clock is no age, even after a restart, and is forgotten when the clock returns", () => {
  using folder = scratchFolder();
  const path = join(folder.path, "clock.json");
  const wildMs = T0 + 5000 * DAY_MS;
  const first = new AgeClock(path);
  for (const nowMs of [T0, wildMs]) first.see(nowMs);
  first.save();
  const clock = new AgeClock(path);
  clock.see(wildMs + HOUR_MS);
  assert.equal(clock.cutoffMs(wildMs + HOUR_MS, DAY_MS), T0 + HOUR_MS - DAY_MS);
  clock.see(T0 + HOUR_MS);
  assert.equal(clock.cutoffMs(T0 + HOUR_MS, DAY_MS), T0 + HOUR_MS - DAY_MS);
});
