import assert from "node:assert/strict";
import * as fc from "fast-check";
import { unpackMinute } from "./packing.ts";

Deno.test("a minute unpacks as JSON.parse would read it", async () => {
  const value = fc.oneof(fc.nat(), fc.double(), fc.boolean(), fc.string(), fc.string({ unit: "binary" }));
  const minute = fc.dictionary(fc.nat(59_999).map(String), value).map((values) => JSON.stringify(values));
  const agrees = (data) => {
    const into = [];
    unpackMinute(data, { startMs: 0, quality: "good", into });
    assert.deepEqual(into.map(({ timeMs, value }) => [`${timeMs}`, value]), Object.entries(JSON.parse(data)));
  };
  await fc.assert(fc.property(minute, agrees), { seed: 3, numRuns: 500 });
});
