import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { BAD, GOOD } from "../quality.ts";
import { at, scratchFolder, testStore } from "../test_store.ts";

Deno.test("queries of three hours", async (t) => {
  using folder = scratchFolder();
  await using store = await testStore(folder.path, { tags: { level: "number", flow: "number" } });
  const { history } = store;
  await store.runTo(180);
  for (const [minute, value, quality] of [[0, 10, GOOD], [1, 20, GOOD], [4, 0, BAD], [10, 30, GOOD]]) {
    history.append(0, at(minute), value, quality);
  }
  for (let second = 0; second < 10_800; second++) {
    history.append(1, at(second / 60), { 4000: 999, 8000: -999 }[second] ?? second % 7, second === 6000 ? 2 : 0);
  }
  const checkSummaries = async () =>
    assert.deepEqual(await history.summaries({ tags: ["level"], boundsMs: [0, 5, 10, 180].map(at) }), [[
      { min: 10, max: 20, mean: 17.5, goodMs: 240_000 },
      { min: null, max: null, mean: null, goodMs: 0 },
      { min: 30, max: 30, mean: 30, goodMs: 170 * 60_000 },
    ]]);

  await t.step("summaries weigh by time and count good time only, open or closed", async () => {
    await checkSummaries();
    for (const hour of [0, 1, 2]) await store.closed(hour);
    await checkSummaries();
  });
  await t.step("a range without changes tells what the tag held", async () => {
    assert.deepEqual(await history.samples({ tag: "level", fromMs: at(130), toMs: at(140) }), {
      samples: [],
      before: { timeMs: at(10), value: 30, quality: "good" },
    });
  });
  await t.step("thinning keeps the peaks and the gap", async () => {
    for (const points of [20, 500]) {
      const values = (await store.read({ tag: "flow", to: 180, points })).map(([, value]) => value);
      assert.ok(values.length <= points && [999, -999, null].every((value) => values.includes(value)));
    }
  });
  await t.step("pages join up", async () => {
    const sizes = [];
    for (let fromMs = at(0); fromMs !== undefined;) {
      const answer = await history.samples({ tag: "flow", fromMs, toMs: Infinity, limit: 5000 });
      sizes.push(answer.samples.length);
      fromMs = answer.nextMs;
    }
    assert.deepEqual(sizes, [5000, 5000, 800]);
  });
  await t.step("bad queries say what is wrong", async () => {
    assert.deepEqual(await store.read({ tag: "unknown" }), []);
    await assert.rejects(store.read({ from: NaN }), /needs two times/);
    await assert.rejects(store.read({ from: 5, to: 4 }), /the earlier first/);
    await assert.rejects(store.read({ points: 0 }), /at least one sample, not 0/);
    await assert.rejects(history.summaries({ tags: ["level"], boundsMs: [at(0), at(1)] }), /five minutes/);
  });
  await t.step("a damaged hour shows as a gap", async () => {
    writeFileSync(store.pathOf(1), "rubbish".repeat(1000));
    assert.deepEqual(await store.read({ from: 10 }), [[10, 30, "good"], [60, 30, "stale"], [120, 30, "good"]]);
    assert.match(store.log.join(), /00.sqlite is damaged/);
  });
});
