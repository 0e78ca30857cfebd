import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { waitFor } from "../../tests/support/wait.ts";
import { BAD, GOOD } from "../quality.ts";
import { at, KEEP_ALL, scratchFolder, testStore } from "../test_store.ts";
import { HOUR_MS } from "./layout.ts";

/** As `[minute, value]`. The meter falls at minute 130, and has no value from 57 to 72 and from 178 to 240. */
const METER = [
  [3, 100],
  [30, 110],
  [56, 115],
  [56.5, 116],
  [57],
  [72, 140],
  [73, 141],
  [119, 150],
  [130, 5],
  [177, 9],
  [178],
  [240, 20],
];
const HOURS = [[100, 116], [140, 150], [150, 9], [undefined, undefined], [20, 20]];

Deno.test("first and last readings are those at a period's ends, or the nearest good ones, also once it is purged", async () => {
  using folder = scratchFolder();
  await using store = await testStore(folder.path);
  const { history } = store;
  await store.runTo(420);
  for (const [minute, value] of METER) history.append(0, at(minute), value ?? 0, value === undefined ? BAD : GOOD);
  const read = async (...minutes) =>
    (await history.summaries({ tags: ["level"], boundsMs: minutes.map(at), readings: true }))[0].map((
      { first, last },
    ) => [first, last]);
  assert.deepEqual(await read(0, 60, 120, 180, 240, 300), HOURS);
  for (const hour of [0, 1, 2]) await store.closed(hour);
  assert.deepEqual(await read(0, 60, 120, 180, 240, 300), HOURS);
  assert.deepEqual(await read(120, 135), [[150, 5]]);

  history.configure({ ...KEEP_ALL, keepMs: HOUR_MS });
  await waitFor(async () => (await history.flush(), !existsSync(store.pathOf(2))));
  assert.deepEqual(await read(0, 60, 120, 180), HOURS.slice(0, 3));
});
