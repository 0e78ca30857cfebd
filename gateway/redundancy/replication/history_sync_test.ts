import assert from "node:assert/strict";
import { HOUR_MS, hourOf } from "../../../data/history/layout.ts";
import { KEEP_ALL } from "../../../data/test_store.ts";
import { SimulatedClock } from "../../engineering/simulation/simulated_clock.ts";
import { HistorySync } from "./history_sync.ts";

/** A node that fetches from another, which holds one old hour in two pages. `taken` is the set of pages that it got. */
function rig({ hoursAgo = 5 } = {}) {
  const clock = new SimulatedClock();
  const hours = [hourOf(clock.utc() - hoursAgo * HOUR_MS)];
  const [takers, entries] = [new Map(), []];
  let saved = { stretches: [], restores: [] };
  const answer = (fields, bytes) => clock.after(1, () => takers.get("history")(fields, bytes));
  const talk = {
    up: true,
    skewMs: 0,
    get heardMs() {
      return clock.now();
    },
    on: (kind, take) => takers.set(kind, take),
    onChange() {},
    send(kind, { id, fromTag, stretch }) {
      if (stretch) node.asked.push(stretch);
      if (kind === "list_history") answer({ id, files: { hours, months: [] } });
      else answer({ id, nextTag: fromTag ? undefined : 1 }, `${entries.length ? "restored" : "old"} ${fromTag}`);
    },
  };
  const node = {
    clock,
    taken: new Set(),
    asked: [],
    /** Taking a page lasts until this settles. */
    taking: (_page) => undefined,
    restore: () => entries.push({ run: "other", sequence: entries.length }),
    async start(forMs = 10_000) {
      node.sync = new HistorySync(talk, {
        clock,
        history: { flush: () => Promise.resolve(), status: () => ({ dropped: 0 }) },
        journal: { entries: () => Promise.resolve([...entries]) },
        replica: {
          files: () => Promise.resolve({ hours: [], months: [] }),
          inSync: () => Promise.resolve(saved),
          saveInSync: (inSync) => Promise.resolve(saved = inSync),
          takePage: (page) => Promise.resolve(node.taken.add(page)).then(() => node.taking(page)),
        },
        retention: () => KEEP_ALL,
        stream: () => "stream",
        peerRun: () => "run",
      });
      await node.sync.start();
      await clock.advance(forMs);
    },
    restored: () => [...node.taken].filter((page) => page.startsWith("restored")).sort(),
  };
  return node;
}

Deno.test("a restore on the other node in the middle of a fetch has every page fetched again", async () => {
  for (const during of ["old 0", "old 1"]) {
    const node = rig();
    node.taking = (page) => page === during && node.restore() && new Promise((done) => node.clock.after(2000, done));
    await node.start();
    assert.deepEqual([node.restored(), node.sync.problem], [["restored 0", "restored 1"], undefined], during);
  }
});

Deno.test("a restore that a node was away for is fetched when it is back, and only once", async () => {
  const node = rig();
  await node.start();
  await node.sync.close();
  node.restore();
  await node.start();
  assert.deepEqual(node.restored(), ["restored 0", "restored 1"]);
  await node.sync.close();
  node.taken.clear();
  await node.start();
  assert.deepEqual(node.restored(), []);
});

Deno.test("the time that a node was away is fetched, though the clock steps back into it just after", async () => {
  const node = rig({ hoursAgo: 0 });
  await node.clock.advance(60_000);
  const backMs = node.clock.utc();
  await node.start(1000);
  node.clock.step(-4000);
  await node.clock.advance(10_000);
  assert.ok(node.asked.some(([fromMs, toMs]) => fromMs < backMs - 4000 && toMs >= backMs));
});
