import assert from "node:assert/strict";
import * as fc from "fast-check";
import { GOOD } from "../quality.ts";
import { at, rowsOf, scratchFolder } from "../test_store.ts";
import { HourFiles } from "./hour_files.ts";
import { hourPath } from "./layout.ts";
import { GROUP_SIZE } from "./schema.ts";

const TAGS = [1, 2, GROUP_SIZE + 1];

Deno.test("late samples, replacements and restarts between the steps of compaction lose and double nothing", async () => {
  using folder = scratchFolder();
  const sample = { tag: fc.constantFrom(...TAGS), timeMs: fc.nat(5).map((n) => at(n / 3)), value: fc.nat(99) };
  const kind = fc.constantFrom("add", "add", "add", "replace", "compact", "compact", "compact", "restart");
  const runs = await fc.sample(fc.array(fc.record({ kind, ...sample }), { minLength: 30, maxLength: 40 }), {
    seed: 1,
    numRuns: 25,
  });
  for (const [run, steps] of runs.entries()) {
    const hours = new HourFiles(`${folder.path}/${run}`, { isKept: () => true, warn: assert.fail });
    const model = new Map(TAGS.map((tag) => [tag, new Map()]));
    const compactNext = () => hours.use(at(0), (file) => file.compactNext(at(9)));
    const check = () => {
      for (const [tag, values] of model) {
        const held = hours.read(at(0), (reader) => reader.samples(tag)).map(({ timeMs, value }) => [timeMs, value]);
        assert.deepEqual(held, [...values].sort(([a], [b]) => a - b), `run ${run}, tag ${tag}`);
      }
    };
    hours.change(at(0), (file) => Array.from({ length: TAGS.at(-1) }, (_, index) => file.tagNamed(`t${index}`)));
    for (const { kind, tag, timeMs, value } of steps) {
      if (kind === "compact") compactNext();
      else if (kind === "restart") hours.releaseAll();
      else {
        hours.change(at(0), (file) => {
          if (kind === "replace") file.erase(tag, timeMs);
          file.add(tag, timeMs, value, GOOD);
        });
        if (kind === "replace" || !model.get(tag).has(timeMs)) model.get(tag).set(timeMs, value);
      }
      check();
    }
    const count = (table) => rowsOf(hourPath(hours.folder, at(0)), `select * from ${table}`).length;
    assert.equal(count("samples"), model.values().reduce((sum, { size }) => sum + size, 0));
    while (compactNext());
    check();
    assert.equal(count("batches"), 0);
    hours.releaseAll();
  }
});

Deno.test("the batches of a minute that is not over stay, in their order, when the compacted ones go", () => {
  using folder = scratchFolder();
  const hours = new HourFiles(folder.path, { isKept: () => true, warn: assert.fail });
  const batches = () => rowsOf(hourPath(hours.folder, at(0)), "select * from batches order by id");
  hours.change(at(0), (file) => {
    const tag = file.tagNamed("t");
    for (let second = 0; second < 62; second++) file.add(tag, at(0) + second * 1000, `${second}°`, GOOD);
    file.add(tag, at(0) + 61_000, "again", GOOD);
  });
  const unfinished = batches().slice(60);
  while (hours.use(at(0), (file) => file.compactNext(at(1))));
  assert.deepEqual([batches().length, batches()], [3, unfinished]);
  const values = hours.read(at(0), (reader) => reader.samples(1)).map(({ value }) => value);
  assert.deepEqual(values, Array.from({ length: 62 }, (_, second) => `${second}°`));
  hours.releaseAll();
});
