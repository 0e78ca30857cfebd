import assert from "node:assert/strict";
import { DAY_MS, HOUR_MS } from "../history/layout.ts";
import { scratchFolder, T0, testStore } from "../test_store.ts";
import { FILE_WANTED_AGAIN } from "./exchange.ts";
import { JournalFile } from "./journal_file.ts";

const RULE = { nowMs: 2000, cutoffMs: 1000, keptKinds: ["relay_life"], keptEndings: [":fuse"] };
const fact = (kind, key, more) => ({ kind, key, data: null, timeMs: 1, ...more });
const keysOf = async (journal) => (await journal.entries({ limit: 9999 })).map(({ key }) => key).reverse().join(" ");

function prune(file) {
  const steps = file.prune(RULE);
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}

function send(from, to) {
  from.exchange.compare(to.exchange.holdings());
  for (let page; !page?.last;) if ((page = from.exchange.nextPage()).bytes) to.exchange.takePage(page.bytes);
}

Deno.test("old entries go, but no state, no relay's history, and nothing that follows a young entry", async () => {
  const file = new JournalFile(":memory:");
  file.append([
    fact("write", "wild", { timeMs: 9e12 }),
    ...Array.from({ length: 2500 }, () => fact("write", "old")),
    fact("user", "kim", { state: "set" }),
    fact("user", "kim", { state: "set", data: "now" }),
    fact("token", "revoked", { state: "final" }),
    fact("relay_life", "b1.relay1"),
    fact("alarm", "b1.relay1:fuse"),
    fact("write", "young", { timeMs: 1500 }),
    fact("write", "after-a-reset"),
    fact("write", "last"),
  ]);
  assert.deepEqual(prune(file), { entries: 2501, files: 0 });
  assert.equal(await keysOf(file), "wild kim revoked b1.relay1 b1.relay1:fuse young after-a-reset last");
  assert.equal(file.state("user")[0].data, "now");
  file.close();
});

Deno.test("the other node brings back nothing that was pruned, but for a file that is named again", async () => {
  const [north, south] = [new JournalFile(":memory:"), new JournalFile(":memory:")];
  const [old, present] = [1, 2].map((byte) => south.putFile(Uint8Array.of(byte)));
  const picture = (hash) => fact("picture", "plan", { state: "set", data: { hash } });
  south.append([picture(old), fact("write", "old"), picture(present), fact("write", "last")]);
  send(south, north);
  assert.deepEqual([prune(north), prune(north)], [{ entries: 2, files: 0 }, { entries: 0, files: 1 }]);
  send(south, north);
  assert.deepEqual([await keysOf(north), north.file(old), north.file(present)], [
    "plan last",
    undefined,
    Uint8Array.of(2),
  ]);
  south.append([picture(old)]);
  assert.throws(() => send(south, north), { message: FILE_WANTED_AGAIN.en });
  send(south, north);
  assert.deepEqual([north.state("picture")[0].data.hash, north.file(old)], [old, Uint8Array.of(1)]);
  for (const file of [north, south]) file.close();
});

Deno.test("only time that was seen to pass is age", async () => {
  using folder = scratchFolder();
  await using store = await testStore(folder.path, { retention: null });
  await store.journal.append(["first", "last"].map((key) => fact("write", key, { timeMs: T0 })));
  const pruneAt = (nowMs) => store.upkeep.prune({ ...RULE, nowMs, keepMs: DAY_MS });
  assert.equal((await pruneAt(T0 + 3650 * DAY_MS)).entries, 0);
  for (let hour = 0; hour < 25; hour++) await store.upkeep.seeTime(T0 + hour * HOUR_MS);
  await pruneAt(T0 + 25 * HOUR_MS);
  assert.equal(await keysOf(store.journal), "last");
});
