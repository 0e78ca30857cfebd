import assert from "node:assert/strict";
import { join } from "node:path";
import { testUnless } from "../tests/support/skip.ts";
import { cannotMount, smallDisk } from "../tests/support/small_disk.ts";
import { spawnWorker } from "../tests/support/workers.ts";
import { JournalFile } from "./journal/journal_file.ts";
import { at, scratchFolder, testStore } from "./test_store.ts";

const fact = (key, data = null) => ({ kind: "write", key, data });

Deno.test("appends and a takeover's reads pass a search, which ends with its client", async () => {
  using folder = scratchFolder();
  const file = new JournalFile(join(folder.path, "site.sqlite"));
  file.append(Array.from({ length: 20_000 }, () => fact("pump", "é".repeat(200))));
  file.close();
  await using store = await testStore(folder.path);
  const client = new AbortController();
  // It nearly matches at every letter, which makes it slow.
  const search = store.journal.entries({ text: `${"É".repeat(60)}!`, limit: 1, signal: client.signal });
  const others = async () => {
    assert.equal(
      (await store.journal.entries({ key: "pump", limit: 3, signal: new AbortController().signal })).length,
      3,
    );
    await store.journal.append([fact("valve")]);
    await store.journal.state("user");
    await store.read();
    return "others";
  };
  assert.equal(await Promise.race([search, others()]), "others");
  client.abort();
  await assert.rejects(search, { name: "AbortError" });
  await assert.rejects(store.read({ signal: client.signal }), { name: "AbortError" });
});

Deno.test("a search sees what was appended before it, and only a search starts its worker", async () => {
  using folder = scratchFolder();
  const started = [];
  await using store = await testStore(folder.path, { spawn: (name) => (started.push(name), spawnWorker(name)) });
  await store.journal.entries({ kinds: ["write"], key: "pump", limit: 1 });
  assert.deepEqual(started, ["store", "history"]);
  for (let round = 0; round < 20; round++) {
    store.journal.append([fact("pump", round)]);
    assert.equal((await store.journal.entries({ text: "PUMP", limit: 1 }))[0].data, round);
  }
  for (let ms = 0; ms < 6000; ms++) store.history.append(0, at(0) + ms, ms, 0);
  assert.deepEqual((await store.read()).map(([, value]) => value), Array.from({ length: 6000 }, (_, ms) => ms));
  assert.deepEqual(started, ["store", "history", "search"]);
});

testUnless(cannotMount(), "a journal that is held alone on a full disk is searched all the same", async () => {
  using disk = smallDisk();
  {
    await using store = await testStore(disk.path, { retention: null });
    await store.journal.append([fact("pump")]);
  }
  disk.fill();
  await using store = await testStore(disk.path, { retention: null });
  assert.equal((await store.journal.entries({ text: "pump", limit: 9 })).length, 1);
});
