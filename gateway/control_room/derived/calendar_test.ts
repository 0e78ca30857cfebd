import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Calendar, PERIOD_KINDS } from "./calendar.ts";

const shifts = [{ name: "early", start: "02:30" }, { name: "late", start: "14:00" }];
const hoursOf = (timezone, date, kind) =>
  new Calendar({ timezone, shifts }).periodsOn(Temporal.PlainDate.from(date), kind)
    .map(({ fromMs, toMs }) => (toMs - fromMs) / 3_600_000);

Deno.test("a shift that starts in a skipped hour starts at the skip, and in a repeated hour at the first pass", () => {
  assert.deepEqual(hoursOf("Europe/Berlin", "2026-03-28", "shift"), [11.5, 12]);
  assert.deepEqual(hoursOf("Europe/Berlin", "2026-03-29", "shift"), [11, 12.5]);
  assert.deepEqual(hoursOf("Europe/Berlin", "2026-10-25", "shift"), [12.5, 12.5]);
});

Deno.test("a day whose midnight is skipped has 23 hours, and a repeated hour is two", () => {
  assert.deepEqual(hoursOf("America/Santiago", "2026-09-06", "day"), [23]);
  assert.deepEqual(hoursOf("Europe/Berlin", "2026-10-25", "hour"), Array(25).fill(1));
});

Deno.test("in every zone, each moment lies in one period, and the next starts where that ends", () => {
  const times = fc.integer({ min: Date.UTC(2026, 0), max: Date.UTC(2028, 0) });
  const zones = fc.constantFrom(...Intl.supportedValuesOf("timeZone"));
  fc.assert(
    fc.property(zones, times, fc.constantFrom(...PERIOD_KINDS), (timezone, timeMs, kind) => {
      const calendar = new Calendar({ timezone, shifts });
      const change = Temporal.Instant.fromEpochMilliseconds(timeMs).toZonedDateTimeISO(timezone)
        .getTimeZoneTransition("next");
      for (const atMs of [timeMs, (change?.epochMilliseconds ?? timeMs) - 1]) {
        const { toMs } = calendar.periodAt(atMs, kind);
        assert.equal(calendar.periodAt(toMs, kind).fromMs, toMs);
      }
    }),
    { seed: 1, numRuns: 600 },
  );
});
