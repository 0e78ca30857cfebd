import assert from "node:assert/strict";
import * as fc from "fast-check";
import { siteOf } from "../../../tests/support/site_of.ts";
import { planBlocks, turnaroundChars } from "./block_plan.ts";

async function deviceOf({ line = "serial:///dev/ttyS0?baud=9600", ...keys }) {
  return (await siteOf({ devices: { d: { driver: "modbus", line, ...keys } } })).devices[0];
}

/** Tries every way to cut ranges of registers, which are in order of address, into reads. */
function leastCost(ranges, { most, widestGap, costOf }) {
  let least = ranges.length === 0 ? 0 : Infinity;
  let end = ranges[0]?.start;
  for (const [index, range] of ranges.entries()) {
    if (range.start - end > widestGap) break;
    end = Math.max(end, range.end);
    if (end - ranges[0].start > most) break;
    const rest = leastCost(ranges.slice(index + 1), { most, widestGap, costOf });
    least = Math.min(least, costOf(end - ranges[0].start) + rest);
  }
  return least;
}

Deno.test("the plan holds each tag once, within the limits, and no other takes less time", async () => {
  const sites = fc.record({
    places: fc.array(fc.tuple(fc.nat(90), fc.constantFrom(1, 2, 4)), { minLength: 1, maxLength: 11 }),
    most: fc.integer({ min: 4, max: 60 }),
    widestGap: fc.constantFrom(0, 3, 2000),
    line: fc.constantFrom("serial:///dev/ttyS0?baud=1200", "serial:///dev/ttyS0?baud=38400", "tcp://192.0.2.1:502"),
  });
  const property = fc.asyncProperty(sites, async ({ places, most, widestGap, line }) => {
    const types = { 1: "uint16", 2: "float32", 4: "float64" };
    const tags = Object.fromEntries(
      places.map(([at, size], index) => [`t${index}`, { address: `holding:${at}`, type: types[size] }]),
    );
    const device = await deviceOf({ line, tags, options: { max_registers: most, max_gap: widestGap } });
    const plan = planBlocks(device);
    const planned = plan.flatMap(({ block, spans }) =>
      spans.flatMap(({ tags }) => tags.map((tag) => ({ tag, block })))
    );
    assert.deepEqual(planned.map(({ tag }) => tag.name).sort(), device.tags.map(({ name }) => name).sort());
    for (const { tag, block } of planned) {
      const [at, size] = places[tag.name.slice("d.t".length)];
      assert.ok(block.offset <= at * 2 && (at + size) * 2 <= block.offset + block.length && block.length <= most * 2);
    }
    const costOf = (registers) => device.limits.holding.overheadChars + turnaroundChars(device.line) + registers * 2;
    const ranges = places.map(([start, size]) => ({ start, end: start + size }))
      .sort((a, b) => a.start - b.start || a.end - b.end);
    const cost = plan.reduce((sum, { block }) => sum + costOf(block.length / 2), 0);
    assert.equal(cost.toFixed(3), leastCost(ranges, { most, widestGap, costOf }).toFixed(3));
  });
  await fc.assert(property, { seed: 1, numRuns: 600 });
});

Deno.test("areas and periods have their own blocks, but a slow tag inside a fast block rides along", async () => {
  const slow = (address) => ({ address, scan: "1m" });
  const tags = { a: "holding:0", b: slow("holding:1"), c: "holding:2", d: slow("holding:3"), e: "input:1" };
  const blocks = planBlocks(await deviceOf({ tags }))
    .map(({ periodMs, spans }) => [periodMs, ...spans.map(({ tags }) => tags[0].name)].join(" "));
  assert.deepEqual(blocks, ["1000 d.a d.b d.c", "60000 d.d", "1000 d.e"]);
});
