import assert from "node:assert/strict";
import { NO_DISK } from "../../data/disk_health.ts";
import { Ring } from "../../gateway/redundancy/ring/ring.ts";
import { SimulatedClock } from "../../gateway/engineering/simulation/simulated_clock.ts";
import { silentLog as log } from "../../gateway/base/log.ts";
import { memoryStore } from "../support/memory_store.ts";
import { ringConfig } from "./simulated_ring.ts";

/** The feature, with a station that says only what the test tells it to. */
function ringFeature({ diagnosed = [] } = {}) {
  const [clock, { journal }] = [new SimulatedClock(), memoryStore()];
  const bench = { clock, journal, links: [], raised: [] };
  const pair = { status: () => ({ node: "single", role: "single" }) };
  bench.ring = new Ring({ clock, log, journal, pair, disk: NO_DISK }, {
    alarms: { owner: () => ({ set: (conditions) => bench.raised = conditions.map(({ source }) => source) }) },
    diagnosis: {
      get faults() {
        return diagnosed.map((element) => ({ element }));
      },
    },
    startStation(_, { tell }) {
      const link = { tell, open: true, send() {}, close: () => link.open = false };
      bench.links.push(link);
      return link;
    },
  });
  bench.apply = (ring) => (bench.ring.apply({ name: "s0", ring }), bench.ring.activate());
  bench.sees = (sight) => bench.links.at(-1).tell({ kind: "sight", sight });
  return bench;
}

Deno.test("a station starts only with a ring, again only when that changes, and its alarms go with it", () => {
  const bench = ringFeature();
  bench.apply(undefined);
  assert.deepEqual([bench.links, bench.ring.view()], [[], undefined]);
  for (const size of [2, 2, 3]) bench.apply(ringConfig(size));
  assert.deepEqual(bench.links.map(({ open }) => open), [false, true]);
  bench.sees({ faults: [{ kind: "lost", station: "s1" }] });
  assert.deepEqual(bench.raised, ["ring.s1"]);
  bench.apply(undefined);
  assert.deepEqual([bench.raised, bench.links[1].open], [[], false]);
});

Deno.test("a switch that the gateway's diagnosis names gets no second alarm", () => {
  const bench = ringFeature({ diagnosed: ["switch.a"] });
  bench.apply(ringConfig(3));
  bench.sees({ faults: [{ kind: "switch", medium: "a" }, { kind: "cable", station: "s1", medium: "b" }] });
  assert.deepEqual(bench.raised, ["ring.s1.b"]);
  assert.equal(bench.ring.view().faults.length, 2);
});

Deno.test("a command to a lost station is not sent, and one with no answer is journalled as unknown", async () => {
  const { ring, clock, journal, apply, sees } = ringFeature();
  apply(ringConfig(3));
  sees({ stations: [{ state: "up" }, { state: "up" }, { state: "lost" }] });
  const rearm = (station) => clock.settle(ring.order({ station, order: { action: "rearm" }, user: "kim" }));
  assert.equal((await rearm("s2")).outcome, "not_sent");
  assert.equal((await rearm("s1")).outcome, "unknown");
  const [{ key, user, data }] = await journal.entries({ kinds: ["ring_order"], limit: 5 });
  assert.deepEqual([key, user, data.outcome], ["s1", "kim", "unknown"]);
});
