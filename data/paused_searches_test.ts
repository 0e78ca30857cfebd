import assert from "node:assert/strict";
import { setImmediate } from "node:timers/promises";
import { PausedSearches } from "./paused_searches.ts";

Deno.test("a search runs only in its turns, and its answer comes in pieces", async () => {
  const paused = new PausedSearches(0);
  const lists = [{ head: { a: 1 }, items: [] }, { items: Array.from({ length: 6000 }, (_, n) => n) }, { items: [7] }];
  const turns = [await paused.begin(1, (giveWay) => giveWay().then(() => lists))];
  while (!turns.at(-1).done) turns.push(await paused.resume(1));
  const sizes = turns.map(({ parts }) => parts.map(({ index, items }) => `${index}:${items.length}`).join(" "));
  assert.deepEqual(sizes, ["", "0:0 1:2500", "1:2500", "1:1000 2:1"]);
  assert.throws(() => paused.resume(1), /lost/);
});

Deno.test("a search that is dropped lets go of its files", async () => {
  const paused = new PausedSearches(0);
  let isOpen = true;
  await paused.begin(1, async (giveWay) => {
    using _files = { [Symbol.dispose]: () => isOpen = false };
    for (;;) await giveWay();
  });
  paused.drop(1);
  await setImmediate();
  assert.equal(isOpen, false);
});
