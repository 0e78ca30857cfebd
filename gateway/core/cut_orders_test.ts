import assert from "node:assert/strict";
import { outcomesOfCutOrders } from "./cut_orders.ts";

/** `entries` are oldest first. */
function cutOf(entries, node) {
  const journal = {
    entries: ({ kinds, key }) =>
      Promise.resolve(entries.filter((it) => kinds.includes(it.kind) && (key ?? it.key) === it.key).reverse()),
  };
  return outcomesOfCutOrders(journal, { config: node && {}, status: () => ({ node }) });
}

const write = (run, timeMs, data) => ({ run, timeMs, kind: "write", key: "m.a", user: "kim", data });

Deno.test("of equal orders, as many are cut as have no outcome, and none twice", async () => {
  const entries = [
    ...[1, 2, 3].map((timeMs) => write("r1", timeMs, { value: 1 })),
    write("r1", 4, { value: 1, outcome: "refused", error: "no" }),
    { run: "r1", timeMs: 5, kind: "command", key: "m", user: "kim", data: { command: "run" } },
  ];
  const cut = await cutOf(entries);
  assert.deepEqual(cut.map(({ timeMs, data }) => [timeMs, data.outcome]), [1, 2, 5].map((ms) => [ms, "unknown"]));
  assert.deepEqual(await cutOf([...entries, ...cut.map((fact) => ({ ...fact, run: "r2" }))]), []);
});

Deno.test("a node of a pair closes its own orders, and leaves the other's", async () => {
  const entries = [
    { run: "n", kind: "role", key: "north" },
    { run: "s", kind: "role", key: "south" },
    write("n", 1, { value: 1 }),
    write("s", 2, { value: 1 }),
    write("s", 3, { value: 1, outcome: "done" }),
    write("s", 4, { value: 2 }),
  ];
  assert.deepEqual((await cutOf(entries, "north")).map(({ timeMs }) => timeMs), [1]);
});
