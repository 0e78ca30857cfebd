import assert from "node:assert/strict";
import { afterPause } from "./slices.ts";

Deno.test("a pause that other work has filled is taken again, but not for ever", () => {
  const pausesTaken = (lengthsMs) => {
    let [nowMs, pauses, done, due] = [0, 0, false];
    afterPause({ now: () => nowMs, after: (_, run) => due = run }, () => done = true);
    for (; !done; due()) nowMs += lengthsMs[pauses++] ?? 20;
    return pauses;
  };
  assert.deepEqual([[1], [20, 20, 2], []].map(pausesTaken), [1, 3, 5]);
});
