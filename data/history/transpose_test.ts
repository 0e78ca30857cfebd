import assert from "node:assert/strict";
import * as fc from "fast-check";
import { packBatch } from "./packing.ts";
import { GROUP_SIZE } from "./schema.ts";
import { transpose } from "./transpose.ts";

const parsed = (bytes) => bytes.length > 0 ? JSON.parse(new TextDecoder().decode(bytes)) : {};
const batchOf = (text, first = 0) => ({ offsetMs: 0, quality: 0, first, data: new TextEncoder().encode(text) });
const PLACES = [0, 1, 2, 3, 17, GROUP_SIZE - 1];
const value = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0),
  fc.constantFrom(null, true, false),
  fc.string({ unit: fc.constantFrom('"', "\\", ",", ":", "}", "]", "가", "\0", "😀", "a") }),
);
const batch = fc.record({
  offsetMs: fc.constantFrom(0, 7, 8, 1234, 59_999),
  quality: fc.nat(2),
  samples: fc.uniqueArray(fc.tuple(fc.constantFrom(...PLACES), value), { minLength: 1, selector: ([place]) => place }),
});

Deno.test("transposing gives each tag the first value of each time, whatever the values and the tags' order", () => {
  fc.assert(
    fc.property(fc.array(batch), (batches) => {
      batches.sort((a, b) => a.offsetMs - b.offsetMs);
      const { row, last } = transpose(batches.map(({ samples, ...batch }) => {
        const { first, data } = packBatch(samples.map(([place]) => place), samples.map(([, value]) => value));
        return { ...batchOf(data, first), ...batch };
      }));
      for (const place of PLACES) {
        const rows = [{}, {}, {}];
        let newest;
        for (const { offsetMs, quality, samples } of batches) {
          const sample = samples.find(([other]) => other === place);
          if (!sample || newest?.offsetMs === offsetMs) continue;
          newest = { offsetMs, quality, value: rows[quality][offsetMs] = sample[1] };
        }
        assert.deepEqual([0, 1, 2].map((quality) => parsed(row(place, quality))), rows);
        assert.deepEqual(last(place) && { ...last(place), value: parsed(last(place).value) }, newest);
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("a batch that names a tag outside its group counts as damage", () => {
  for (const damaged of [batchOf("[1,2]", GROUP_SIZE - 1), batchOf('{"-1":5}'), batchOf('{"zzz":5}')]) {
    assert.throws(() => transpose([damaged]), SyntaxError);
  }
});
