import assert from "node:assert/strict";
import { NO_DISK } from "../../data/disk_health.ts";
import { memoryStore } from "../../tests/support/memory_store.ts";
import { silentLog } from "../base/log.ts";
import { SimulatedClock } from "../engineering/simulation/simulated_clock.ts";
import { AlarmBook } from "./book.ts";
import { alarmEntries, tally } from "./history.ts";
import { MAX_WAITING_FACTS } from "./journal_queue.ts";

const fuse = (relay) => ({ source: `board.relay${relay}`, kind: "fuse", priority: "high", message: "Blown" });
const ID = "board.relay1:fuse";
const ACK = { type: "acknowledge", user: "kim" };

function startBook({ journal, facts } = memoryStore(), clock = new SimulatedClock()) {
  const book = new AlarmBook({ clock, log: silentLog, journal, disk: NO_DISK });
  return { book, clock, journal, facts, relays: book.owner("relays") };
}

Deno.test("an owner sets its own conditions only, and may leave some as they are", () => {
  const { book, relays } = startBook();
  book.owner("other").raise(fuse(9));
  relays.set([fuse(1), fuse(2), fuse(3)]);
  relays.set([fuse(1)], { unknown: ({ source }) => source === "board.relay2" });
  relays.clear(fuse(9));
  assert.deepEqual(book.list().map(({ source, active }) => `${source} ${active}`).sort(), [
    "board.relay1 true",
    "board.relay2 true",
    "board.relay3 false",
    "board.relay9 true",
  ]);
});

Deno.test("a cursor gives what changed after it, and one of another run gives nothing", () => {
  const { book, relays } = startBook();
  relays.set([fuse(1), fuse(2)]);
  const { cursor } = book;
  relays.set([fuse(1), fuse(3)]);
  assert.deepEqual(book.changedSince(cursor), ["board.relay2:fuse", "board.relay3:fuse"]);
  assert.deepEqual(book.changedSince(book.cursor), []);
  assert.equal(startBook().book.changedSince(cursor), undefined);
});

Deno.test("a shelving outlasts a restart, and ends on time", async () => {
  const first = startBook();
  first.relays.raise(fuse(1));
  await first.book.request([ID], { type: "shelve", forMs: 60_000, user: "kim" });
  const { book, clock } = startBook(first, first.clock);
  await book.restore();
  await book.restore();
  for (const [waitMs, state] of [[59_999, "shelved"], [1, "unacknowledged"]]) {
    await clock.advance(waitMs);
    book.tick();
    assert.equal(book.get(ID).state, state);
  }
});

Deno.test("an hour of chatter is marked, counted in full, and takes few entries", async () => {
  const { book, clock, journal, facts, relays } = startBook();
  for (let second = 0; second < 3600; second++) {
    relays.raise(fuse(1));
    relays.clear(fuse(1));
    if (second === 1000) await book.request([ID], ACK);
    if (second === 1001) assert.equal((await book.queue.flush(), facts.at(-1).data.alarm.acknowledged), false);
    await clock.advance(1000);
    book.tick();
  }
  assert.equal(book.get(ID).chattering, true);
  await clock.advance(60_000);
  book.tick();
  await book.queue.flush();
  assert.equal(book.get(ID).chattering, undefined);
  assert.ok(facts.length < 50, `${facts.length} entries`);
  assert.deepEqual([facts.at(-1).data.event, facts.at(-1).data.alarm.active], ["steady", false]);
  assert.equal((await tally(alarmEntries(journal, {}))).total, 3600);
});

Deno.test("while the disk fails, an acknowledgement acts but is not confirmed, and no state is lost", async () => {
  const { book, journal, facts, relays } = startBook();
  const { append } = journal;
  journal.append = () => Promise.reject(new Error("disk is full"));
  relays.raise(fuse(1));
  await assert.rejects(book.request([ID], ACK), /disk is full/);
  await assert.rejects(book.request([ID], ACK), /disk is full/);
  assert.equal(book.get(ID).state, "acknowledged");
  for (let i = 0; i < MAX_WAITING_FACTS; i++) book.queue.add({ kind: "other", key: "one", data: i });
  journal.append = append;
  await book.queue.flush();
  assert.equal(book.queue.dropped + facts.length, MAX_WAITING_FACTS + 2);
  assert.equal((await journal.state("alarm"))[0].data.event, "acknowledged");
  assert.equal(book.queue.problem, undefined);
});
