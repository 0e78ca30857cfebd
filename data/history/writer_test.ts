import assert from "node:assert/strict";
import { copyFileSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as fc from "fast-check";
import { lacks, testUnless } from "../../tests/support/skip.ts";
import { waitFor } from "../../tests/support/wait.ts";
import { Database } from "../database.ts";
import { BAD, GOOD, QUALITIES, STALE } from "../quality.ts";
import { at, scratchFolder, sqlite3, testStore } from "../test_store.ts";

const VIEW = "select tag, time, value, quality from samples order by tag, time";

testUnless(lacks("sqlite3"), "sqlite3 shows the same samples uncompacted, compacted and closed", async () => {
  using folder = scratchFolder();
  await using store = await testStore(folder.path, { minute: 58, tags: { a: "number", b: "bool", c: "text" } });
  store.put(0.1);
  store.put(1, 1);
  store.history.appendText(2, at(58), "운전", GOOD);
  await store.runTo(58.5);
  store.history.append(0, at(58) + 7, 0, BAD);
  await store.history.flush();
  const rows = [
    ["a", "2026-01-31T23:58:00.000Z", 0.1, "good"],
    ["a", "2026-01-31T23:58:00.007Z", null, "bad"],
    ["b", "2026-01-31T23:58:00.000Z", 1, "good"],
    ["c", "2026-01-31T23:58:00.000Z", "운전", "good"],
  ];
  assert.deepEqual(sqlite3(store.pathOf(0), VIEW), rows);
  await store.runTo(59.5);
  await waitFor(() => sqlite3(store.pathOf(0), "select * from batches").length === 0);
  assert.deepEqual(sqlite3(store.pathOf(0), VIEW), rows);
  await store.runTo(121);
  await store.closed(0);
  copyFileSync(store.pathOf(0), join(folder.path, "copy"));
  assert.deepEqual(sqlite3(join(folder.path, "copy"), VIEW), rows);
  for (const hour of [1, 2]) {
    const opening = rows.slice(1).map((row) => row.with(1, `2026-02-01T0${hour - 1}:00:00.000Z`));
    assert.deepEqual(sqlite3(store.pathOf(hour), VIEW), opening);
  }
});

testUnless(lacks("sqlite3"), "late samples in any order merge, and merging twice changes nothing", async () => {
  using folder = scratchFolder();
  const tags = Object.fromEntries(Array.from({ length: 1100 }, (_, id) => [`t${id}`, "number"]));
  await using store = await testStore(folder.path, { minute: 90, tags });
  for (let id = 0; id < 1100; id++) store.put(id, id);
  const ids = [0, 1, 5, 1023, 1099];
  const sample = fc.record({
    id: fc.constantFrom(...ids),
    timeMs: fc.integer({ min: 1, max: 719 }).map((step) => at(0) + step * 7499),
    value: fc.oneof(fc.integer(), fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0)),
    quality: fc.constantFrom(GOOD, GOOD, GOOD, STALE, BAD),
  });
  const drawn = await fc.sample(sample, { seed: 2, numRuns: 1500 });
  const late = [...new Map(drawn.map((one) => [`${one.id} ${one.timeMs}`, one])).values()];
  const check = async () => {
    for (const id of ids) {
      const expected = late.filter((one) => one.id === id).sort((a, b) => a.timeMs - b.timeMs)
        .map(({ timeMs, value, quality }) => ({
          timeMs,
          value: quality < BAD ? value : null,
          quality: QUALITIES[quality],
        }));
      const query = { tag: `t${id}`, fromMs: at(0), toMs: at(90) };
      assert.deepEqual((await store.history.samples(query)).samples, expected);
      const { before } = await store.history.samples({ ...query, fromMs: at(60) });
      assert.deepEqual(before, expected.findLast(({ timeMs }) => timeMs < at(60)));
    }
    const count = late.filter(({ timeMs }) => timeMs < at(60)).length;
    assert.deepEqual(sqlite3(store.pathOf(0), "select count(*) from samples"), [[count]]);
  };
  const summaries = [];
  for (const samples of [late, late.toReversed()]) {
    for (const [index, { id, timeMs, value, quality }] of samples.entries()) {
      store.history.append(id, timeMs, value, quality);
      if (index % 400 === 0) await store.history.flush();
    }
    await check();
    await store.closed(0);
    await check();
    summaries.push(sqlite3(store.pathOf(0), "select * from summaries"));
  }
  assert.deepEqual(summaries[1], summaries[0]);
});

Deno.test("of two changes in one millisecond, the second stays", async () => {
  using folder = scratchFolder();
  await using store = await testStore(folder.path);
  store.put(1);
  store.put(2);
  assert.deepEqual(await store.read(), [[0, 2, "good"]]);
  store.put(3);
  assert.deepEqual(await store.read(), [[0, 3, "good"]]);
});

Deno.test("a damaged hour is set aside, and history goes on in a new file", async () => {
  using folder = scratchFolder();
  const path = join(folder.path, "history/2026-01-31/23.sqlite");
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, "rubbish".repeat(1000));
  await using store = await testStore(folder.path);
  store.put(1);
  assert.deepEqual(await store.read(), [[0, 1, "good"]]);
  assert.ok(existsSync(`${path}.corrupt-1`));
  assert.match(store.log.join(), /23.sqlite is damaged/);
});

Deno.test("an hour of a foreign format is kept and refused, and other hours are written", async () => {
  using folder = scratchFolder();
  const path = join(folder.path, "history/2026-01-31/23.sqlite");
  mkdirSync(dirname(path), { recursive: true });
  using database = new Database(path);
  database.pragma("user_version = 1000");
  await using store = await testStore(folder.path, { minute: 59 });
  store.put(1);
  await assert.rejects(store.read(), /23.sqlite: its format 1000 is of a newer Twinline/);
  assert.match(store.history.status().problem, /newer Twinline/);
  await store.runTo(61);
  const { before } = await store.history.samples({ tag: "level", fromMs: at(62), toMs: at(63) });
  assert.deepEqual(before, { timeMs: at(61), value: 1, quality: "good" });
  assert.equal(database.pragma("journal_mode"), "delete");
});
