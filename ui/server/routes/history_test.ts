import assert from "node:assert/strict";
import { parse } from "csv-parse/sync";
import { startBench } from "../test_bench.ts";

const COUNT = 12_000;
const PEAK = 1e6;

Deno.test("the history of a tag that has left the site", async (t) => {
  await using bench = await startBench();
  const { history } = bench.gateway;
  const startMs = Date.now() - 60_000;
  const iso = (i) => new Date(startMs + i).toISOString();
  const values = Array.from({ length: COUNT }, (_, i) => i === 7001 ? PEAK : i);
  history.define(5000, { name: "old.유량", kind: "number" });
  values.forEach((value, i) => history.append(5000, startMs + i, value, 0));
  const ask = (query) => bench.ask(`/api/history?tag=old.유량&${query}`);

  await t.step("comes whole, however many pages it takes", async () => {
    assert.deepEqual((await ask("from=&to=&points=")).body.samples.map(({ value }) => value), values);
  });

  await t.step("keeps to the range, and tells what came before it", async () => {
    const { before, samples } = (await ask(`from=${iso(10)}&to=${iso(11)}`)).body;
    assert.deepEqual([before.value, samples], [9, [{ time: iso(10), value: 10, quality: "good" }]]);
  });

  await t.step("keeps its peak when thinned", async () => {
    const { samples } = (await ask("points=50")).body;
    assert.ok(samples.length <= 50 && samples.some(({ value }) => value === PEAK));
  });

  await t.step("downloads as CSV, with the site's time beside UTC", async () => {
    const { body, headers } = await ask(`from=${iso(10)}&format=csv&before=true`);
    const rows = parse(body, { columns: true });
    const seoul = iso(9 + 9 * 3_600_000).replace("T", " ").slice(0, -1);
    assert.deepEqual(rows[0], { tag: "old.유량", time: iso(9), value: "9", quality: "good", local_time: seoul });
    assert.equal(rows.length, COUNT - 9);
    assert.match(headers.get("content-disposition"), /^attachment.*old\.%EC%9C%A0%EB%9F%89\.csv$/);
  });
});
