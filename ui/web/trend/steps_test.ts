import assert from "node:assert/strict";
import { sparkPath, stepColumns } from "./steps.ts";

Deno.test("a value is drawn from the range's start until it is lost, and no further than it is known", () => {
  const steps = [{ timeMs: 0, value: 1 }, { timeMs: 20, value: null }, { timeMs: 30, value: true }];
  assert.deepEqual(stepColumns([{ steps, knownMs: 40 }], { fromMs: 10, toMs: 50 }), [
    [10, 19.5, 20, 30, 40, 50],
    [1, 1, null, 1, 1, null],
  ]);
});

Deno.test("a small trend breaks at a gap, and a steady value runs through its middle", () => {
  const path = (...values) =>
    sparkPath({ steps: values.map((value, i) => ({ timeMs: i * 10, value })), knownMs: 30 }, {
      range: { fromMs: 0, toMs: 30 },
      width: 30,
      height: 8,
    });
  assert.equal(path(1, null, 5), "M0.0 8.0H9.5V8.0M20.0 0.0H30.0V0.0");
  assert.equal(path(7), "M0.0 4.0H30.0V4.0");
});
