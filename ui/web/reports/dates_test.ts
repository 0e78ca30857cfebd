import assert from "node:assert/strict";
import { movedDates } from "./dates.ts";

Deno.test("a step back keeps whole months whole, and any other range its length", () => {
  for (
    const [from, to, ...earlier] of [
      ["2024-03-01", "2024-03-31", "2024-02-01", "2024-02-29"],
      ["2025-01-01", "2025-12-31", "2024-01-01", "2024-12-31"],
      ["2025-03-01", "2025-03-07", "2025-02-22", "2025-02-28"],
    ]
  ) assert.deepEqual(Object.values(movedDates({ from, to }, -1)), earlier);
});
