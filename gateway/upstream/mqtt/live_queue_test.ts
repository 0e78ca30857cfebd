import assert from "node:assert/strict";
import { TagTable } from "../../core/tags/tag_table.ts";
import { LiveQueue, MAX_QUEUED_SAMPLES } from "./live_queue.ts";
import { Owed } from "./owed.ts";

function setUp(count) {
  const [tags, owed] = [new TagTable(), new Owed()];
  const ids = Array.from({ length: count }, (_, n) => tags.add({ name: `d.t${n}`, device: "d", type: "int32" }, 0));
  const queue = new LiveQueue(tags, { owed, isChosen: () => true });
  tags.subscribe((ids, utcMs) => queue.take(ids, utcMs));
  const scan = (utcMs) => {
    for (const id of ids) tags.set(id, utcMs);
    tags.commit(utcMs);
  };
  return { owed, queue, scan };
}

Deno.test("what finds the queue full is counted and owed, and the present values still follow", () => {
  const { owed, queue, scan } = setUp(10_000);
  queue.open({ restate: false });
  const scans = MAX_QUEUED_SAMPLES / 10_000;
  for (let second = 1; second <= scans + 2; second++) scan(second * 1000);
  assert.equal(queue.overflowed, 20_000);
  const last = new Map();
  for (let batch; (batch = queue.next());) {
    batch.samples.tags.forEach((tag, index) => last.set(tag, batch.samples.values[index]));
    if (batch.claim) owed.settle(batch.claim);
  }
  assert.deepEqual([last.size, new Set(last.values())], [10_000, new Set([(scans + 2) * 1000])]);
  assert.deepEqual(owed.all(), [[scans * 1000 + 1, (scans + 2) * 1000 + 1]]);
});

for (const isOpen of [true, false]) {
  Deno.test(`a step of the clock owes both sides and not the time between, ${isOpen ? "in" : "out of"} a session`, () => {
    const { owed, queue, scan } = setUp(1);
    if (isOpen) queue.open({ restate: false });
    for (const utcMs of [9e9, 9e9 + 500, 1000, 1500]) scan(utcMs);
    assert.deepEqual(owed.all(), [[1000, 1501], [9e9, 9e9 + 501]]);
  });
}
