import assert from "node:assert/strict";
import { parse } from "csv-parse/sync";
import { startBench } from "../test_bench.ts";

const COUNT = 6000;

Deno.test("a trend of several tags", async (t) => {
  await using bench = await startBench();
  const { history } = bench.gateway;
  const startMs = Date.now() - 60_000;
  const iso = (i) => new Date(startMs + i).toISOString();
  history.define(5000, { name: "old.flow", kind: "number" });
  history.define(5001, { name: "-old.recipe", kind: "text" });
  history.appendText(5001, startMs, "=1+1", 0);
  for (let i = 0; i < COUNT; i++) history.append(5000, startMs + 2 * i, -i, 0);
  history.appendText(5001, startMs + 13, "=1+1", 1);
  const ask = (query) => bench.ask(`/api/trend?from=${iso(11)}&${query}`);

  await t.step("comes in the order asked for, thinned, and describes the tags that the site has", async () => {
    const { series: [flow, level, none] } = (await ask("tags=old.flow,plc.level,no.such&points=40")).body;
    assert.deepEqual([flow.before.value, flow.samples.at(-1).value, flow.info], [-5, 1 - COUNT, undefined]);
    assert.ok(flow.samples.length <= 40);
    assert.deepEqual([level.info.unit, none], ["%", { tag: "no.such", samples: [] }]);
  });

  await t.step("is one table of every change, with no formula and no value that is not good", async () => {
    const [head, ...rows] = parse((await ask("tags=old.flow,-old.recipe&format=csv")).body);
    assert.deepEqual(head.slice(1), [
      "local_time (Asia/Seoul)",
      "old.flow",
      "old.flow quality",
      "'-old.recipe",
      "'-old.recipe quality",
    ]);
    assert.deepEqual(rows.slice(0, 3).map((row) => row.toSpliced(1, 1)), [
      [iso(11), "-5", "good", "'=1+1", "good"],
      [iso(12), "-6", "good", "'=1+1", "good"],
      [iso(13), "-6", "good", "", "stale"],
    ]);
    assert.equal(rows.length, COUNT - 6 + 2);
  });

  await t.step("needs one to eight tags", async () => {
    for (const tags of ["", [..."abcdefghi"].join()]) assert.equal((await ask(`tags=${tags}`)).status, 400);
  });
});
