import assert from "node:assert/strict";
import { DEFAULT_SETTINGS } from "./config.ts";
import { addTo, rateOf, renewed } from "./tally.ts";
import { wearOf } from "./wear.ts";

const DAY_MS = 86_400_000;
const wear = (use) => wearOf(use, { ...DEFAULT_SETTINGS, today: "2026-03-01" });
const daily = (perDay, overMs = DAY_MS) => ({ ratedOperations: 1000, rate: { perDay, overMs } });

Deno.test("a relay falls due by whichever rating it reaches first", () => {
  const both = { ...daily(5), operations: 500, ratedAge: "1y" };
  assert.partialDeepStrictEqual(wear({ ...both, fitted: "2026-03-01" }), {
    due: "2026-06-09",
    dueBy: "count",
    used: 0.5,
  });
  assert.partialDeepStrictEqual(wear({ ...both, fitted: "2025-05-01" }), {
    due: "2026-05-01",
    dueBy: "age",
    state: "good",
  });
  assert.partialDeepStrictEqual(wear({ ...both, fitted: "2025-03-01" }), { due: "2026-03-01", byAge: 1, state: "due" });
});

Deno.test("years of age go by the calendar, and days by count", () => {
  const ratings = [["2021-04-01", "10y"], ["2024-02-29", "3y"], ["2025-08-31", "1.5y"], ["2021-04-01", "3650d"]];
  assert.deepEqual(
    ratings.map(([fitted, ratedAge]) => wear({ fitted, ratedAge }).due),
    ["2031-04-01", "2027-02-28", "2027-02-28", "2031-03-30"],
  );
});

Deno.test("the warning comes by share or by date, and the call at the rating", () => {
  const states = [[899, 0], [900, 0], [999, 0], [1000, 0], [690, 10], [700, 10]]
    .map(([operations, perDay]) => wear({ ...daily(perDay), operations }).state);
  assert.deepEqual(states, ["good", "soon", "soon", "due", "good", "soon"]);
});

Deno.test("a warning by date does not come and go with the rate", () => {
  assert.equal(wear({ ...daily(9), operations: 700 }).state, "good");
  assert.equal(wear({ ...daily(9), operations: 700, warned: true }).state, "soon");
});

Deno.test("a few minutes of testing give a date and no warning", () => {
  assert.partialDeepStrictEqual(wear({ ...daily(450, 120_000), operations: 100 }), {
    due: "2026-03-03",
    state: "good",
  });
});

Deno.test("an idle relay has no date, and one with no rating no wear", () => {
  assert.equal(wear({ ...daily(0), operations: 10 }).due, undefined);
  assert.equal(wear({ operations: 10, fitted: "2001-01-01" }).state, "unrated");
});

Deno.test("the rate follows the last weeks, outlasts a replacement, and starts anew if the clock steps back", () => {
  const tally = { life: 0, count: 0 };
  for (let day = 0; day <= 60; day++) addTo(tally, { operations: day <= 30 ? 1000 : 10, utcMs: day * DAY_MS });
  assert.equal(Math.round(rateOf(tally, 60 * DAY_MS).perDay), 10);
  assert.equal(Math.round(rateOf(renewed(tally, 1), 60 * DAY_MS).perDay), 10);
  addTo(tally, { operations: 0, utcMs: 0 });
  assert.equal(rateOf(tally, DAY_MS).perDay, 0);
});
