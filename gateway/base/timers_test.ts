import assert from "node:assert/strict";
import { waitFor } from "../../tests/support/wait.ts";
import { seededRandom } from "../engineering/simulation/random.ts";
import { Timers } from "./timers.ts";

Deno.test("timers run once, in order and never early, and cancelled ones do not", async () => {
  const timers = new Timers();
  const random = seededRandom("timers");
  const ran = [];
  const all = Array.from({ length: 500 }, () => {
    const ms = random() * 30;
    const timer = { earliestMs: performance.now() + ms, wanted: random() < 0.5 };
    timer.cancel = timers.after(ms, () => ran.push({ timer, atMs: performance.now() }));
    return Object.assign(timer, { latestMs: performance.now() + ms });
  });
  for (const { wanted, cancel } of [...all, ...all]) if (!wanted) cancel();
  await new Promise((resolve) => timers.after(30, resolve));
  assert.deepEqual(new Set(ran.map(({ timer }) => timer)), new Set(all.filter(({ wanted }) => wanted)));
  assert.equal(ran.length, all.filter(({ wanted }) => wanted).length);
  ran.forEach(({ timer, atMs }, index) => {
    assert.ok(atMs >= timer.earliestMs);
    assert.ok(index === 0 || ran[index - 1].timer.earliestMs <= timer.latestMs);
  });
});

Deno.test("a timer's promises settle before the next one runs, which it may cancel", async () => {
  const timers = new Timers();
  const seen = [];
  timers.after(0, () => Promise.resolve().then(() => {}).then(() => cancel()));
  const cancel = timers.after(0, () => seen.push("cancelled"));
  timers.after(NaN, () => timers.after(-5, () => seen.push("set by another")));
  const cancelLong = timers.after(2 ** 40, () => seen.push("far off"));
  await waitFor(() => seen.length > 0);
  cancelLong();
  assert.deepEqual(seen, ["set by another"]);
});
