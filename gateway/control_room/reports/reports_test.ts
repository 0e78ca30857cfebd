import assert from "node:assert/strict";
import { SimulatedClock } from "../../engineering/simulation/simulated_clock.ts";
import { TagTable } from "../../core/tags/tag_table.ts";
import { Calendar } from "../derived/calendar.ts";
import { Reports } from "./reports.ts";

Deno.test("a mean lies between its minimum and maximum, with the digits that tell it from them", async () => {
  const clock = new SimulatedClock(Date.parse("2026-03-02T02:59:00Z"));
  const parts = [
    { min: 5000000.123, mean: 5000000.123000001, max: 5000000.123 },
    { min: 5000000.121, mean: 5000000.1225, max: 5000000.124 },
    { min: 0, mean: 0.1 + 0.2, max: 1 },
  ];
  const history = { summaries: () => Promise.resolve([parts.map((part) => ({ ...part, goodMs: 3_600_000 }))]) };
  const derived = { calendar: new Calendar({ timezone: "UTC", shifts: [] }), totals: { has: () => false } };
  const { rows } = await new Reports({ clock, history, tags: new TagTable() }, derived).make({
    by: "hour",
    tags: ["m.a"],
  });
  assert.deepEqual(rows.map(({ cells }) => cells[0].mean), [5000000.123, 5000000.1225, 0.3]);
});
