import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { at, KEEP_ALL, testStore } from "../../../data/test_store.ts";
import { siteOf } from "../../../tests/support/site_of.ts";
import { scratchFolder } from "../../../tests/support/twinline.ts";
import { waitFor } from "../../../tests/support/wait.ts";
import { spawnWorker as spawn } from "../../../tests/support/workers.ts";
import { silentLog as log } from "../../base/log.ts";
import { SimulatedClock } from "../../engineering/simulation/simulated_clock.ts";
import { Gateway } from "../../gateway.ts";
import { mergeWhileStopped } from "../../merge_while_stopped.ts";
import { packArchive } from "./archive.ts";
import { makeBackup } from "./make_backup.ts";
import { startBackupWorker } from "./merge_backup.ts";
import { unpackBackup } from "./unpack_backup.ts";

const counts = (a, b) => ({ "relay/a": { life: 0, count: a }, "relay/b": { life: 0, count: b } });

function unpack(path, { into, minFreeBytes = 0 }) {
  mkdirSync(into);
  return unpackBackup(path, { into, dataFolder: into, minFreeBytes });
}

Deno.test("a schedule keeps its count, touches no other file, and alarms while it fails", async () => {
  using folder = scratchFolder();
  await using store = await testStore(`${folder.path}/data`, { retention: null });
  const clock = new SimulatedClock();
  const gateway = new Gateway({ ...store, clock, log, holder: { folder: `${folder.path}/data`, spawn, store } });
  const target = folder.write("backups", "in the way");
  await gateway.apply(await siteOf({ history: false, backup: { folder: target, every: "1m", keep: 2 } }));
  const after = async (ms, condition) => {
    await clock.advance(ms);
    await waitFor(async () => (await gateway.backups.view()).busy === false && condition());
  };
  const failing = () => gateway.alarms.get("system.backup:failed")?.active;
  await after(5000, failing);
  rmSync(target);
  mkdirSync(`${target}/.test-2020-01-01T000000Z.tar.gz.part`, { recursive: true });
  for (const name of ["test-2999-01-01T000000Z.tar.gz", "test-other-2020-01-01T000000Z.tar.gz"]) {
    folder.write(`backups/${name}`, "");
  }
  await after(60_000, () => !failing());
  await after(60_000, () => !existsSync(`${target}/test-2999-01-01T000000Z.tar.gz`));
  const { files } = await gateway.backups.view();
  assert.deepEqual([Date.parse(files[0].time) - Date.parse(files[1].time), readdirSync(target).length], [60_000, 3]);
  await gateway.close();
});

Deno.test("closed hours, an open one and summaries all merge into a used folder, and twice changes nothing", async () => {
  using folder = scratchFolder();
  const [dataFolder, used, path] = ["old", "used", "backup.tar.gz"].map((name) => `${folder.path}/${name}`);
  {
    await using old = await testStore(dataFolder, { retention: { ...KEEP_ALL, keepMs: 3_600_000 } });
    old.put(1);
    await old.journal.putLatest(counts(7, 1));
    await old.journal.putLatest({ other: 1 });
    await old.journal.putLatest({ other: 2 });
    await old.journal.putLatest({ "relay/b": counts(7, 1)["relay/b"] });
    await old.runTo(70);
    old.put(2);
    await old.runTo(125);
    await old.closed(1);
    await waitFor(() => !existsSync(old.pathOf(0)));
    await makeBackup({ path, dataFolder, minFreeBytes: 0, history: true, utcMs: at(125) });
  }
  await using store = await testStore(used, { minute: 150 });
  store.put(3);
  // Each lower count has the later stamp.
  for (const count of [4, 5]) await store.journal.putLatest(counts(0, count));
  await store.runTo(151);
  for (const name of ["once", "twice"]) {
    const into = `${folder.path}/${name}`;
    const { time } = await unpack(path, { into });
    const worker = startBackupWorker(spawn, log);
    await mergeWhileStopped(into, { ...store, store, folder: used, worker, log, time }).finally(() => worker.close());
    assert.deepEqual(await store.read({ from: 60, to: 151 }), [[70, 2, "good"], [125, 2, "stale"], [150, 3, "good"]]);
    assert.equal((await store.history.summaries({ tags: ["level"], boundsMs: [at(0), at(60)] }))[0][0].mean, 1);
    assert.deepEqual(await store.journal.latest("relay/"), counts(7, 5));
  }
  await assert.rejects(unpack(path, { into: `${folder.path}/tight`, minFreeBytes: 1e18 }), /too little room/);
});

Deno.test("an archive that reaches outside its folder, or is of something else, is refused", async () => {
  using folder = scratchFolder();
  for (
    const [index, [name, error]] of [["../escaped", /which no backup does/], ["notes", /it has no journal/]].entries()
  ) {
    const path = `${folder.path}/${index}.tar.gz`;
    await packArchive([{ name, content: "text" }], (piece) => writeFileSync(path, piece, { flag: "a" }));
    await assert.rejects(unpack(path, { into: `${folder.path}/${index}` }), error);
  }
  assert.ok(!existsSync(`${folder.path}/escaped`));
});
