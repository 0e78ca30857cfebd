import assert from "node:assert/strict";
import { existsSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { lacks, testUnless } from "../../tests/support/skip.ts";
import { cannotMount, smallDisk } from "../../tests/support/small_disk.ts";
import { waitFor } from "../../tests/support/wait.ts";
import { GOOD } from "../quality.ts";
import { at, KEEP_ALL, scratchFolder, sqlite3, testStore } from "../test_store.ts";
import { HOUR_MS } from "./layout.ts";

testUnless(lacks("sqlite3"), "an old hour leaves its summary in its month, which goes in its own time", async () => {
  using folder = scratchFolder();
  await using store = await testStore(folder.path, { retention: { ...KEEP_ALL, keepMs: HOUR_MS } });
  store.put(10);
  await store.runTo(30);
  store.put(20);
  await store.runTo(125);
  await waitFor(() => !existsSync(dirname(store.pathOf(0))));
  assert.ok(existsSync(store.pathOf(1)));
  const month = join(folder.path, "history/summaries/2026-01.sqlite");
  assert.deepEqual(sqlite3(month, "select * from hours"), [["level", "2026-01-31T23:00:00.000Z", 10, 20, 15, HOUR_MS]]);
  assert.deepEqual(await store.history.summaries({ tags: ["level"], boundsMs: [at(0), at(120)] }), [[
    { min: 10, max: 20, mean: 17.5, goodMs: 2 * HOUR_MS },
  ]]);
  assert.deepEqual(await store.read({ points: 100 }), [[0, 10, "good"], [30, 20, "good"]]);
  store.history.configure({ ...KEEP_ALL, keepMs: HOUR_MS, keepSummariesMs: HOUR_MS });
  await waitFor(() => !existsSync(month));
});

Deno.test("a wild date purges nothing, while running or at a start without clock.json", async () => {
  using folder = scratchFolder();
  const tenYears = 10 * 365 * 24 * 60;
  {
    await using store = await testStore(folder.path);
    store.put(1);
    await store.runTo(1);
    await store.stepTo(tenYears);
    // A round purges before it closes.
    await store.closed(0);
  }
  rmSync(join(folder.path, "history/clock.json"));
  await using store = await testStore(folder.path, { minute: 2 * tenYears });
  await store.closed(tenYears / 60);
  assert.ok(existsSync(store.pathOf(tenYears / 60)));
});

Deno.test("short of space, the oldest hours go early but never the present one", async () => {
  using folder = scratchFolder();
  await using store = await testStore(folder.path, { minute: 59 });
  store.put(1);
  await store.runTo(61);
  store.history.configure({ ...KEEP_ALL, minFreeBytes: 1e18 });
  await waitFor(() => /purged early/.test(store.log.join()));
  assert.deepEqual([0, 1].map((hour) => existsSync(store.pathOf(hour))), [false, true]);
  assert.ok(existsSync(join(folder.path, "history/summaries/2026-01.sqlite")));
});

testUnless(cannotMount(), "a full disk is reported, shows as a gap, and is survived unaided", async () => {
  using disk = smallDisk();
  await using store = await testStore(disk.path);
  store.put(1);
  await store.runTo(0.25);
  disk.fill();
  await store.runTo(0.5);
  store.put(2);
  await store.runTo(0.75);
  assert.match(store.history.status().problem, /the disk of .* is full/);
  assert.ok(store.history.status().dropped > 0);
  await assert.rejects(store.journal.putFile(new Uint8Array(1e5)), /site.sqlite.*free some space/);
  assert.deepEqual(await store.read(), [[0, 1, "good"], [0.25, 1, "stale"]]);
  disk.free();
  await store.runTo(1);
  assert.deepEqual((await store.read()).map(([, ...rest]) => rest), [[1, "good"], [1, "stale"], [2, "good"]]);
  assert.equal(store.history.status().problem, undefined);
  await store.journal.putFile(new Uint8Array(1e5));
});

testUnless(cannotMount(), "the store starts on a full disk, and purges its way out", async () => {
  using disk = smallDisk();
  {
    await using store = await testStore(disk.path);
    await store.journal.putLatest({ total: 1 });
    await store.runTo(59);
    for (let i = 0; i < 15_000; i++) store.history.append(0, at(0) + i * 200, i / 7, GOOD);
    await store.history.flush();
    assert.equal(store.history.status().dropped, 0);
  }
  disk.fill();
  await using store = await testStore(disk.path, { minute: 70, retention: { ...KEEP_ALL, minFreeBytes: 2e5 } });
  assert.deepEqual(await store.journal.latest(""), { total: 1 });
  store.put(5);
  await waitFor(() => store.history.status().written > 0);
  assert.deepEqual(await store.read({ from: 70 }), [[70, 5, "good"]]);
  await store.journal.putLatest({ total: 2 });
});
