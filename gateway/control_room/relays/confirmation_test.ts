import assert from "node:assert/strict";
import { Confirmation } from "./confirmation.ts";

/** Each step is [time, holds, reads, pattern]; gives the state after each. */
function states(steps) {
  const confirmation = new Confirmation();
  confirmation.state = false;
  return steps.map(([nowMs, holds, reads, pattern = 0]) => {
    confirmation.see(holds === undefined ? undefined : { holds, reads, pattern }, { nowMs, holdMs: 50 });
    return confirmation.state;
  });
}

Deno.test("one read is never enough, however long ago it was", () => {
  assert.deepEqual(states([[0, true, [1]], [50, true, [1]], [9000, true, [1]], [9001, true, [2]]]).indexOf(true), 3);
});

Deno.test("many reads within the set time are not enough", () => {
  assert.equal(states([[0, true, [1]], [20, true, [2]], [49, true, [3]], [60, false, [4]]]).includes(true), false);
});

Deno.test("every tag of a rule must be read again", () => {
  assert.equal(
    states([[0, true, [1, 1]], [50, true, [2, 1]], [99, true, [3, 1]], [100, true, [3, 2]]]).indexOf(true),
    3,
  );
});

Deno.test("a relay that is caught switching on and then switching off is timed afresh", () => {
  assert.equal(states([[0, true, [1], 1], [50, true, [1], 1], [60, true, [2], 0]]).includes(true), false);
});

Deno.test("a stale tag forgets a suspicion and keeps a fault", () => {
  const steps = [[0, true, [1]], [50, true, [1]], [60], [70, true, [2]], [120, true, [2]], [130, true, [3]], [900]];
  assert.deepEqual(states(steps), [false, false, false, false, false, true, true]);
});
