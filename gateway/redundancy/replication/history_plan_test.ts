import assert from "node:assert/strict";
import { HOUR_MS } from "../../../data/history/layout.ts";
import { withStretch } from "../../base/stretches.ts";
import { planFetch } from "./history_plan.ts";

const ms = (hours) => hours.map((hour) => hour * HOUR_MS);

/** All in hours. */
function plan({ inSync = [], ours = [], theirs, months = [], keep = 100 }) {
  const wanted = planFetch(inSync.map(ms).reduce(withStretch, []), {
    ours: { hours: ms(ours), months: [] },
    theirs: { hours: ms(theirs), months: months.map(ms) },
    beforeMs: 9.5 * HOUR_MS,
    keepMs: keep * HOUR_MS,
    keepSummariesMs: 6 * HOUR_MS,
  });
  return wanted.flat().map(({ stretch, purged }) =>
    `${stretch.map((ms) => ms / HOUR_MS).join("-")}${purged ? " purged" : ""}`
  );
}

Deno.test("only the times that are not in sync are fetched, newest first", () => {
  const inSync = [[8.75, 9.25], [0, 7.5], [8.25, 8.5], [7, 7.75]];
  assert.deepEqual(plan({ inSync, ours: [7, 8, 9], theirs: [7, 8, 9, 10] }), [
    "9.25-9.5",
    "8.5-8.75",
    "8-8.25",
    "7.75-8",
  ]);
});

Deno.test("a lost file is fetched again, and one that was purged early is not", () => {
  assert.deepEqual(plan({ inSync: [[0, 10]], ours: [7, 9], theirs: [6, 7, 8, 9] }), ["8-9"]);
});

Deno.test("an empty node fetches summaries where the samples are gone, and nothing that it would purge", () => {
  assert.deepEqual(
    plan({ theirs: [5, 8, 9], months: [[0, 5]], keep: 2 }),
    ["9-9.5", "8-9", "4-5 purged", "3-4 purged"],
  );
});
