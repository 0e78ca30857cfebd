import assert from "node:assert/strict";
import { setTimeout as pause } from "node:timers/promises";
import { waitFor } from "../support/wait.ts";

const GAP_MS = 100;

/**
 * Keeps writing values that never repeat to each unit's `order`, through both nodes whatever their roles, for
 * `await using`. `nodes` holds the running gateways by name.
 */
export function startWriteStream(lab, { nodes, units }) {
  /** By value. One that has no `outcome` has not been answered yet. */
  const asked = new Map();
  const logged = [];
  let running = true;
  let judged = 0;

  async function keepWriting(node, unit) {
    while (running) {
      const [value, request] = [asked.size + 1, { node, unit }];
      asked.set(value, request);
      const answer = await nodes[node].api(`/api/tags/${unit}.order`, { method: "PUT", body: { value } })
        .catch(() => ({ outcome: "unknown" }));
      request.outcome = answer.outcome;
      await pause(GAP_MS);
    }
  }

  /** The devices keep only their latest writes, so each is taken from there as it is seen. */
  function collect() {
    const fresh = units.flatMap((unit) => lab.writes(unit).map((write) => ({ ...write, unit })));
    for (const unit of units) lab.plant.device(unit).writes.length = 0;
    logged.push(...fresh.sort((a, b) => a.atMs - b.atMs));
  }

  const writers = ["north", "south"].flatMap((node) => units.map((unit) => keepWriting(node, unit)));
  return {
    /** Waits until a write that is asked of this node from now on has been done on each of these units. */
    flowsFrom(node, to = units) {
      const before = asked.size;
      const done = (unit) =>
        asked.values().drop(before).some((each) => each.node === node && each.unit === unit && each.outcome === "done");
      return waitFor(() => to.every(done), { what: `${node} writes to ${to}` });
    },
    /** Checks each write against its answer, and gives the nodes that have written since the last call, in turn. */
    async turns() {
      const sofar = [...asked];
      await waitFor(() => sofar.every(([, { outcome }]) => outcome), { what: "each write is answered" });
      collect();
      const arrivals = Map.groupBy(logged, ({ value }) => value);
      for (const [value, { node, unit, outcome }] of sofar) {
        const seen = (arrivals.get(value) ?? []).map(({ from, unit }) => `${from} to ${unit}`);
        const expected = outcome === "done" || (outcome === "unknown" && seen.length > 0) ? [`${node} to ${unit}`] : [];
        assert.deepEqual(seen, expected, `the write of ${value}, whose outcome was ${outcome}`);
      }
      const recent = logged.slice(judged);
      judged = logged.length;
      return turnsOf(recent, asked);
    },
    async [Symbol.asyncDispose]() {
      running = false;
      for (const node of Object.values(nodes)) node.signal("SIGKILL");
      await Promise.all(writers);
    },
  };
}

/** A write that had passed its check when its process froze may come late: one for each unit, with no sure outcome. */
function turnsOf(writes, asked) {
  const turns = [];
  const late = new Set();
  for (const { from, unit, value } of writes) {
    if (from === turns.at(-1)) continue;
    if (turns.length > 0 && asked.get(value).outcome === "unknown" && !late.has(unit)) late.add(unit);
    else turns.push(from);
  }
  return turns;
}
