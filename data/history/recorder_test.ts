import assert from "node:assert/strict";
import { BAD, GOOD, STALE } from "../quality.ts";
import { at, KEEP_ALL, scratchFolder, testStore } from "../test_store.ts";
import { MAX_QUEUED_CHARACTERS } from "./sample_queue.ts";

Deno.test("numbers, bits, texts and qualities come back as they went in", async () => {
  using folder = scratchFolder();
  await using store = await testStore(folder.path, { tags: { level: "number", run: "bool", mode: "text" } });
  const { history } = store;
  await store.runTo(4);
  const samples = [[-1.5, GOOD], [-1.5, STALE], [3, BAD], [NaN, GOOD]];
  samples.forEach(([value, quality], i) => history.append(0, at(i), value, quality));
  history.append(1, at(0), 1, GOOD);
  history.appendText(2, at(0), '자동 "A",\\', GOOD);
  history.append(2, at(1), 0, BAD);
  assert.deepEqual(await store.read(), [[0, -1.5, "good"], [1, -1.5, "stale"], [2, null, "bad"], [3, null, "bad"]]);
  assert.deepEqual(await store.read({ tag: "run" }), [[0, true, "good"]]);
  assert.deepEqual(await store.read({ tag: "mode" }), [[0, '자동 "A",\\', "good"], [1, null, "bad"]]);
  assert.deepEqual([history.status().written, history.status().dropped], [7, 0]);
});

Deno.test("samples of no tag, no time or the wrong kind are counted and left out", async () => {
  using folder = scratchFolder();
  await using store = await testStore(folder.path);
  store.put(1, 9);
  for (const timeMs of [NaN, -1, 1e18]) store.history.append(0, timeMs, 1, GOOD);
  store.history.appendText(0, at(0), "text", GOOD);
  assert.deepEqual(await store.read(), []);
  assert.equal(store.history.status().dropped, 5);
});

Deno.test("a late sample is never taken for the present value", async () => {
  using folder = scratchFolder();
  await using store = await testStore(folder.path, { minute: 5 });
  store.put(1);
  store.history.append(0, at(2), 99, GOOD);
  await store.runTo(6);
  store.history.configure(undefined);
  await store.stepTo(8);
  store.history.configure(KEEP_ALL);
  assert.deepEqual(await store.read(), [[2, 99, "good"], [5, 1, "good"], [6, 1, "stale"], [8, 1, "good"]]);
});

Deno.test("a change that is stamped just before a new run still ends as the value held", async () => {
  using folder = scratchFolder();
  await using store = await testStore(folder.path, { retention: null });
  store.put(1);
  await store.runTo(2);
  store.history.configure(KEEP_ALL);
  await store.history.flush();
  store.history.append(0, at(1), 2, GOOD);
  await store.runTo(3);
  assert.deepEqual((await store.read()).at(-1), [3, 2, "good"]);
});

Deno.test("a retired tag ends, and its name can return under a new number", async () => {
  using folder = scratchFolder();
  await using store = await testStore(folder.path, { minute: 57 });
  store.put(1);
  await store.runTo(58);
  store.history.retire(0);
  await store.runTo(62);
  store.history.define(1, { name: "level", kind: "bool" });
  store.put(1, 1);
  assert.deepEqual(await store.read(), [[57, 1, "good"], [58, 1, "stale"], [62, true, "good"]]);
});

Deno.test("a full queue is counted, and the present values are recorded afterwards", async () => {
  using folder = scratchFolder();
  await using store = await testStore(folder.path, { tags: { level: "number", mode: "text" } });
  store.put(1);
  await store.runTo(1);
  store.history.appendText(1, at(1), "x".repeat(MAX_QUEUED_CHARACTERS + 1), GOOD);
  store.history.appendText(1, at(1), "short", GOOD);
  store.put(2);
  await store.history.flush();
  assert.match(store.history.status().problem, /loses samples/);
  await store.runTo(2);
  assert.deepEqual(await store.read(), [[0, 1, "good"], [1, 1, "stale"], [2, 2, "good"]]);
  assert.deepEqual([store.history.status().dropped, store.history.status().problem], [3, undefined]);
});

Deno.test("a clock that steps forward over a rotation leaves a gap", async () => {
  using folder = scratchFolder();
  await using store = await testStore(folder.path, { minute: 50 });
  store.put(1);
  await store.runTo(51);
  await store.stepTo(70);
  assert.deepEqual(await store.read(), [[50, 1, "good"], [51, 1, "stale"], [70, 1, "good"]]);
});

Deno.test("a clock that steps back over a rotation overwrites nothing, and ends with the true value", async () => {
  using folder = scratchFolder();
  await using store = await testStore(folder.path, { minute: 58 });
  store.put(1);
  await store.runTo(61);
  store.put(2);
  await store.runTo(62);
  await store.closed(0);
  // The end of a run far ahead must not hide the one at 62.
  await store.stepTo(1e6);
  await store.stepTo(57);
  await store.runTo(59);
  store.put(3);
  await store.runTo(63);
  assert.deepEqual(await store.read(), [
    [57, 2, "good"],
    [58, 1, "good"],
    [59, 3, "good"],
    [61, 2, "good"],
    [62, 2, "stale"],
    [63, 3, "good"],
  ]);
});

Deno.test("after a step back, a change in the millisecond of a stored sample is kept, in this run and the next", async () => {
  using folder = scratchFolder();
  const goodAt = async ({ history }, minute) => {
    const { samples } = await history.samples({ tag: "level", fromMs: at(minute), toMs: at(minute) + 1000 });
    return samples.map(({ timeMs, value }) => [timeMs - at(minute), value]);
  };
  {
    await using store = await testStore(folder.path, { minute: 58 });
    for (const pass of [0, 10]) {
      for (const minute of [59, 61]) {
        await store.runTo(minute);
        store.put(pass + minute + 1);
      }
      await store.runTo(63);
      await store.stepTo(58);
    }
    assert.deepEqual([await goodAt(store, 59), await goodAt(store, 61)], [[[0, 60], [1, 70]], [[0, 62], [1, 72]]]);
  }
  await using store = await testStore(folder.path, { minute: 59 });
  store.put(5);
  store.put(6);
  assert.deepEqual(await goodAt(store, 59), [[0, 60], [1, 70], [2, 6]]);
});

Deno.test("a standby whose own clock has yet to step back keeps the active's change in a stored millisecond", async () => {
  using folder = scratchFolder();
  await using store = await testStore(folder.path);
  await store.runTo(2);
  for (const [offsetMs, value] of [[100, 1], [200, 2], [100, 3], [100, 3]]) {
    store.history.append(0, at(1) + offsetMs, value, GOOD);
    await store.history.flush();
  }
  const { samples } = await store.history.samples({ tag: "level", fromMs: at(1), toMs: at(1) + 1000 });
  assert.deepEqual(samples.map(({ timeMs, value }) => [timeMs - at(1), value]), [[100, 1], [101, 3], [200, 2]]);
});

Deno.test("a step back that falls within one delivery loses no change either", async () => {
  using folder = scratchFolder();
  await using store = await testStore(folder.path);
  for (const [offsetMs, value] of [[100, 1], [200, 2], [100, 3], [200, 4]]) {
    store.history.append(0, at(0) + offsetMs, value, GOOD);
  }
  const { samples } = await store.history.samples({ tag: "level", fromMs: at(0) + 1, toMs: at(1) });
  assert.deepEqual(samples.map(({ timeMs, value }) => [timeMs - at(0), value]), [[100, 1], [101, 3], [200, 2], [
    201,
    4,
  ]]);
});
