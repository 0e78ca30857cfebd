import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { notLinux, testUnless } from "../../../tests/support/skip.ts";
import { pause } from "./pause.ts";

const pass = (ms) => new Promise((resolve) => pause(ms, resolve));

testUnless(notLinux, "pauses end in their order and never early, and one that is cancelled never does", async () => {
  const [startMs, ended] = [performance.now(), []];
  const cancels = [0, 1.5, 3, 4.5].map((ms) => pause(ms, () => ended.push([ms, performance.now() - startMs >= ms])));
  cancels[1]();
  await pass(6);
  assert.deepEqual(ended, [[0, true], [3, true], [4.5, true]]);
});

testUnless(notLinux, "a wait that is begun anew at every byte of a noisy line takes no more threads", async () => {
  const threads = () => readdirSync("/proc/self/task").length;
  await pass(1);
  const before = threads();
  for (let byte = 0; byte < 1000; byte++) pause(9, assert.fail)();
  await pass(10);
  assert.ok(threads() < before + 16);
});
