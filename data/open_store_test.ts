import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { lacks, testUnless } from "../tests/support/skip.ts";
import { waitFor } from "../tests/support/wait.ts";
import { spawnWorker } from "../tests/support/workers.ts";
import { GOOD } from "./quality.ts";
import { at, scratchFolder, sqlite3, testStore } from "./test_store.ts";

Deno.test("a second instance is refused until the first has closed", async () => {
  using folder = scratchFolder();
  {
    await using _first = await testStore(folder.path);
    await assert.rejects(testStore(folder.path), new RegExp(`in use by another Twinline, pid ${Deno.pid}`));
  }
  await using _second = await testStore(folder.path);
});

Deno.test("a data folder that cannot be made is named in the error", async () => {
  using folder = scratchFolder();
  writeFileSync(join(folder.path, "file"), "");
  await assert.rejects(testStore(join(folder.path, "file", "data")), /cannot use the data folder .*--data-dir/);
});

Deno.test("closing commits the queue, and the downtime is a gap", async () => {
  using folder = scratchFolder();
  {
    await using store = await testStore(folder.path);
    store.put(1);
    await store.runTo(2);
    store.history.append(0, at(1), 2, GOOD);
  }
  await using store = await testStore(folder.path, { minute: 70 });
  store.put(3);
  assert.deepEqual(await store.read(), [[0, 1, "good"], [1, 2, "good"], [2, 2, "stale"], [70, 3, "good"]]);
});

Deno.test("workers that crash are started again, and history resumes with the present values", async () => {
  using folder = scratchFolder();
  const code = `addEventListener("message", ({ data }) => { if (data.crash) throw new Error("on purpose") });
    await import("${new URL("../tools/workers.ts", import.meta.url)}")`;
  const workers = {};
  const spawn = (name) =>
    workers[name]
      ? spawnWorker(name)
      : workers[name] = new Worker(`data:text/javascript,${encodeURIComponent(code)}`, { type: "module", name });
  await using store = await testStore(folder.path, { spawn });
  store.put(7);
  await store.journal.putLatest({ total: 1 });
  await store.runTo(1);
  for (const worker of Object.values(workers)) worker.postMessage({ crash: true });
  await waitFor(() => store.log.filter((line) => /crashed.*on purpose.*started again/.test(line)).length === 2);
  await store.runTo(2);
  await store.runTo(3);
  const samples = await store.read();
  assert.deepEqual([samples[0], samples.at(-1).slice(1)], [[0, 7, "good"], [7, "good"]]);
  assert.equal(store.history.status().problem, undefined);
  assert.deepEqual(await store.journal.latest(""), { total: 1 });
});

/** Counts in 200 tags without ever flushing, across the end of an hour, and prints each count with its entry made. */
const COUNTER = `
  import { openStore } from "${new URL("open_store.ts", import.meta.url)}";
  import { GOOD } from "${new URL("quality.ts", import.meta.url)}";
  import { at, KEEP_ALL } from "${new URL("test_store.ts", import.meta.url)}";
  import { spawnWorker } from "${new URL("../tests/support/workers.ts", import.meta.url)}";
  let count = 0;
  const utcMs = () => at(59.99) + count * 20;
  const { history, journal } = await openStore({ folder: Deno.args[0], spawn: spawnWorker, log: console, utcMs });
  for (let id = 0; id <= 200; id++) history.define(id, { name: "t" + id, kind: "number" });
  history.configure(KEEP_ALL);
  history.append(200, utcMs(), 5, GOOD);
  await history.flush();
  for (;; count++) {
    for (let id = 0; id < 200; id++) history.append(id, utcMs(), count, GOOD);
    await journal.append([{ kind: "count", key: "", data: count }]);
    console.log(count);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }`;

testUnless(lacks("sqlite3"), "kill -9 frees the lock, costs under a second, and leaves a gap", async () => {
  using folder = scratchFolder();
  const script = join(folder.path, "counter.ts");
  writeFileSync(script, COUNTER);
  const config = fileURLToPath(new URL("../deno.json", import.meta.url));
  const child = spawn(Deno.execPath(), ["run", "-A", "--no-check", "-c", config, script, folder.path], {
    stdio: ["ignore", "pipe", "inherit"],
    env: { ...Deno.env.toObject(), NO_COLOR: "1" },
  });
  const ended = once(child, "close");
  let output = "";
  child.stdout.on("data", (text) => output += text);
  const count = () => Number(output.trim().split("\n").at(-1));
  try {
    await waitFor(() => count() > 90);
    await assert.rejects(testStore(folder.path), new RegExp(`pid ${child.pid}`));
  } finally {
    child.kill("SIGKILL");
    await ended;
  }
  const files = readdirSync(folder.path, { recursive: true }).filter((name) => name.endsWith(".sqlite"));
  assert.equal(files.length, 3);
  for (const name of files) assert.deepEqual(sqlite3(join(folder.path, name), "pragma integrity_check"), [["ok"]]);

  for (const retention of [null, undefined]) {
    await using store = await testStore(folder.path, { minute: 90, tags: { t200: "number" }, retention });
    assert.ok((await store.journal.entries({ limit: 1 }))[0].data >= count());
    const samples = await store.read({ tag: "t7" });
    assert.equal(samples.pop()[2], "stale");
    assert.deepEqual(samples.map(([, value]) => value), samples.map((_, index) => index));
    assert.ok(samples.length > count() - 50, `${samples.length} of ${count()}`);
    const constant = await store.read({ tag: "t200" });
    assert.deepEqual(constant.map(([, , quality]) => quality), ["good", "stale"]);
    assert.ok(constant[1][0] < 61);
    const [[downtime]] = await store.history.summaries({ tags: ["t200"], boundsMs: [at(65), at(90)] });
    assert.equal(downtime.goodMs, 0);
  }
});
