import assert from "node:assert/strict";
import { at, scratchFolder, testStore } from "../test_store.ts";

async function changesIn({ history }, [from, to]) {
  const rows = [];
  let pages = 0;
  for (let fromTag = 0; fromTag !== undefined; pages++) {
    const { tags, timesMs, values, nextTag } = await history.changes({ fromMs: at(from), toMs: at(to), fromTag });
    tags.forEach((tag, index) => rows.push([tag, timesMs[index], values[index]]));
    fromTag = nextTag;
  }
  return { rows, pages };
}

Deno.test("a stretch is read in pages, the same before and after its hour is compacted and closed", async () => {
  using folder = scratchFolder();
  const names = Array.from({ length: 2500 }, (_, id) => `t${id}`);
  const tags = Object.fromEntries(names.map((name) => [name, "number"]));
  await using store = await testStore(folder.path, { minute: 58, tags });
  for (const minute of [58.1, 58.2, 58.3, 58.4]) {
    await store.runTo(minute);
    names.forEach((_, id) => store.put(id + minute, id));
  }
  await store.history.flush();
  const rows = names.flatMap((name, id) => [58.2, 58.3].map((minute) => [name, at(minute), id + minute]));
  assert.deepEqual(await changesIn(store, [58.2, 58.4]), { rows, pages: 2 });
  await store.runTo(61);
  await store.closed(0);
  assert.deepEqual(await changesIn(store, [58.2, 58.4]), { rows, pages: 2 });
  const gapAt = async (minute) =>
    (await store.history.changes({ fromMs: at(minute), toMs: at(minute), fromTag: 0 })).gap;
  assert.deepEqual(await gapAt(-200), { untilMs: at(0), purged: true });
  assert.deepEqual(await gapAt(200), { untilMs: undefined, purged: false });
});

Deno.test("samples that merge in are told as late, once, and present changes are not", async () => {
  using folder = scratchFolder();
  await using north = await testStore(`${folder.path}/north`);
  await using south = await testStore(`${folder.path}/south`);
  const late = [];
  south.history.onLate((stretch) => late.push(stretch));
  for (const minute of [1, 2, 3]) {
    await Promise.all([north, south].map((node) => node.runTo(minute)));
    north.put(minute);
    if (minute === 3) south.put(minute);
  }
  await Promise.all([north, south].map((node) => node.runTo(4)));
  const { bytes } = await north.replica.history.readPage({ stretch: [at(0), at(4)], fromTag: 0 });
  for (let times = 0; times < 2; times++) await south.replica.history.takePage(bytes);
  assert.deepEqual(late, [[at(1), at(2) + 1]]);
});
