import assert from "node:assert/strict";
import { DiskStallError } from "./disk_health.ts";
import { DiskWatch, LONGEST_JOB_MS, LOOK_PERIOD_MS } from "./disk_watch.ts";
import { say } from "./messages.ts";

/** A watch on a disk whose probe takes `probeMs`, beside workers that use `cpuShare` of a core. */
function rig() {
  const world = { nowMs: 0, cpuMs: 0, cpuShare: 0, probeMs: 0, log: [] };
  let probe;
  const watch = new DiskWatch({
    folder: "/data",
    log: { warn: ({ en }) => world.log.push(`warn ${en}`), info: ({ en }) => world.log.push(`info ${en}`) },
    probe: () => (probe = { startMs: world.nowMs, ...Promise.withResolvers() }).promise,
    nowMs: () => world.nowMs,
    workersCpuMs: () => world.cpuMs,
  });
  async function pass(ms) {
    for (let left = ms; left > 0; left -= LOOK_PERIOD_MS) {
      world.nowMs += LOOK_PERIOD_MS;
      world.cpuMs += LOOK_PERIOD_MS * world.cpuShare;
      watch.look();
      if (probe && world.nowMs - probe.startMs >= world.probeMs) probe.resolve();
      for (let turn = 0; turn < 5; turn++) await null;
    }
  }
  return { world, watch, pass };
}

Deno.test("a hung disk is noticed with nothing to write, and is logged at its start and its end", async () => {
  const { world, watch, pass } = rig();
  await pass(10_000);
  Object.assign(world, { probeMs: Infinity, cpuShare: 1 });
  await pass(4500);
  assert.equal(watch.stall(), undefined);
  await pass(1500);
  assert.match(watch.stall().en, /a test of the disk .* disk of \/data/);
  await pass(52_000);
  world.probeMs = 0;
  await pass(1500);
  assert.equal(watch.stall(), undefined);
  assert.deepEqual(world.log.map((line) => line.slice(0, 4)), ["warn", "info"]);
  assert.match(world.log[1], /answers again, after 5\d s/);
});

Deno.test("reads are given up when a stall begins, and are not started during it", async () => {
  const { watch, pass } = rig();
  const end = watch.begin(say.journalWork);
  const waiting = assert.rejects(watch.read(() => new Promise(() => {})), DiskStallError);
  await pass(5000);
  await waiting;
  await assert.rejects(watch.read(() => assert.fail()), /work on the journal/);
  end();
  await pass(1000);
  assert.equal(await watch.read(() => Promise.resolve(7)), 7);
});

Deno.test("a disk that crawls is one stall, though each call is answered", async () => {
  const { world, watch, pass } = rig();
  for (let write = 0; write < 5; write++) {
    const end = watch.begin(say.historyWork);
    await pass(6000);
    end();
  }
  assert.equal(world.log.length, 1);
  assert.match(watch.stall().en, /work on the history/);
});

Deno.test("a long job is no stall while the disk is prompt, up to a limit", async () => {
  for (const [probeMs, overdueMs] of [[0, LONGEST_JOB_MS], [1000, 6000]]) {
    const { world, watch, pass } = rig();
    Object.assign(world, { probeMs, cpuShare: 0.5 });
    watch.begin(say.journalWork);
    await pass(overdueMs - 1500);
    assert.equal(watch.stall(), undefined);
    await pass(1500);
    assert.ok(watch.stall());
  }
});

Deno.test("a freeze of the process is no stall", async () => {
  const { world, watch, pass } = rig();
  world.probeMs = 1000;
  await pass(500);
  watch.begin(say.journalWork);
  world.nowMs += 100_000;
  await pass(2000);
  assert.deepEqual(world.log, []);
});

Deno.test("the last work is given up only in a stall", async () => {
  const { world, watch, pass } = rig();
  world.cpuShare = 1;
  watch.begin(say.historyWork);
  let error;
  watch.lastWork(new Promise(() => {})).catch((thrown) => error = thrown);
  await pass(20_000);
  assert.equal(error, undefined);
  world.cpuShare = 0;
  await pass(5000);
  assert.ok(error instanceof DiskStallError);
});
