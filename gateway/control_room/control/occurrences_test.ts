import assert from "node:assert/strict";
import { siteOf } from "../../../tests/support/site_of.ts";
import { Calendar } from "../derived/calendar.ts";
import { firstAfter, lastBy } from "./occurrences.ts";
import { worksOf } from "./test_plant.ts";

/** The next times of a schedule with these keys, in UTC. */
async function times(keys, { from, count, timezone = "UTC", holidays }) {
  const { control } = await siteOf(
    worksOf({ holidays, schedules: { a: { at: "06:00", write: { "ps.duty": 1 }, ...keys } } }),
  );
  const [{ timing }, calendar, found] = [control.schedules[0], new Calendar({ timezone, shifts: [] }), []];
  for (
    let next = { utcMs: Date.parse(from) };
    found.length < count && (next = firstAfter(timing, { calendar, ...next }));
  ) {
    assert.equal(lastBy(timing, { calendar, utcMs: next.utcMs + 999 }).utcMs, next.utcMs);
    found.push(new Date(next.utcMs).toISOString().slice(5, 16));
  }
  return found.join(" ").replaceAll("T06:00", "");
}

Deno.test("weekdays, dates and holidays choose the days", async () => {
  const options = {
    from: "2027-02-03T12:00Z",
    count: 4,
    holidays: ["2027-02-06..2027-02-09", "03-01", "12-31..01-01"],
  };
  for (
    const [keys, days] of [
      [{}, "02-04 02-05 02-06 02-07"],
      [{ days: ["Monday", "금"] }, "02-05 02-08 02-12 02-15"],
      [{ days: "sat-mon" }, "02-06 02-07 02-08 02-13"],
      [{ days: "mon-fri", on_holidays: "skip" }, "02-04 02-05 02-10 02-11"],
      [{ days: "mon", dates: "2027/2/10" }, "02-08 02-10 02-15 02-22"],
      [{ days: ["mon", "fri", "sat"], on_holidays: "only" }, "02-06 02-08 03-01 12-31"],
      [{ dates: ["2027. 5. 5.", "2026-05-05"] }, "05-05"],
      [{ dates: "02-29" }, "02-29"],
    ]
  ) assert.equal(await times(keys, options), days, JSON.stringify(keys));
});

Deno.test("a time that the clocks skip runs as they jump, and one that they repeat runs the first time", async () => {
  const berlin = { timezone: "Europe/Berlin", count: 3 };
  assert.equal(
    await times({ at: "02:30" }, { ...berlin, from: "2027-03-27T00:00Z" }),
    "03-27T01:30 03-28T01:00 03-29T00:30",
  );
  assert.equal(
    await times({ at: "02:30" }, { ...berlin, from: "2027-10-30T00:00Z" }),
    "10-30T00:30 10-31T00:30 11-01T01:30",
  );
});
