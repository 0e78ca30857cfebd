import assert from "node:assert/strict";
import { Calendar } from "../derived/calendar.ts";
import { owed } from "./owed.ts";

const shifts = [{ name: "day", start: "08:00" }, { name: "night", start: "20:00" }];
const calendar = new Calendar({ timezone: "Asia/Seoul", shifts });
const seoul = (time) => Date.parse(`${time}+09:00`);

function owedAt(now, { saved = "2026-01-15T12:00", last, ...report } = {}) {
  const whole = { by: "day", covers: "month", schedule: { at: "06:00" }, ...report };
  const dates = owed(whole, { calendar, utcMs: seoul(now), savedMs: seoul(saved), last });
  return dates && `${dates.from} ${dates.to}`;
}

const JANUARY = { from: "2026-01-01", to: "2026-01-31" };

Deno.test("a report is owed from its hour on the next day, once, and not for the time before it was saved", () => {
  assert.equal(owedAt("2026-02-01T05:59"), undefined);
  assert.equal(owedAt("2026-02-01T06:00"), "2026-01-01 2026-01-31");
  assert.equal(owedAt("2026-02-01T06:00", { saved: "2026-02-01T03:00" }), "2026-01-01 2026-01-31");
  for (const outcome of ["done", "unknown", undefined]) {
    assert.equal(owedAt("2026-02-20T06:00", { last: { ...JANUARY, outcome } }), undefined);
  }
  assert.equal(owedAt("2026-01-19T07:00", { covers: "week" }), "2026-01-12 2026-01-18");
  assert.equal(owedAt("2027-01-01T07:00", { covers: "year" }), "2026-01-01 2026-12-31");
});

Deno.test("a report by shift waits for the night shift's end", () => {
  assert.equal(owedAt("2026-01-16T08:00", { by: "shift", covers: "day" }), undefined);
  assert.equal(owedAt("2026-01-16T08:01", { by: "shift", covers: "day" }), "2026-01-15 2026-01-15");
});

Deno.test("one that failed is still owed after its address is mended", () => {
  const last = { ...JANUARY, outcome: "not_sent" };
  assert.equal(owedAt("2026-02-03T10:00", { saved: "2026-02-03T09:00", last }), "2026-01-01 2026-01-31");
});

Deno.test("after a stop the latest seven are made up for, the oldest first, and a wrong clock costs no report", () => {
  assert.equal(owedAt("2026-04-02T00:00", { last: { ...JANUARY, outcome: "done" } }), "2026-02-01 2026-02-28");
  assert.equal(owedAt("2026-03-20T07:00", { covers: "day" }), "2026-03-13 2026-03-13");
  const last = { from: "2099-01-01", to: "2099-01-31", outcome: "done" };
  assert.equal(owedAt("2026-04-02T00:00", { last }), "2026-03-01 2026-03-31");
});
