import assert from "node:assert/strict";
import { startBench } from "../test_bench.ts";

Deno.test("the journal pages from the newest entry back, and never shows a password's hash", async () => {
  await using bench = await startBench({ roles: ["admin"] });
  await bench.gateway.journal.append([1, 2, 3].map((value) => ({ kind: "write", key: "a.b", data: { value } })));
  const page = async (query) => (await bench.ask(`/api/journal?${query}`)).body;
  const first = await page("kind=write&limit=2");
  const second = await page(`kind=write&before=${first[1].id}`);
  assert.deepEqual([first, second].map((entries) => entries.map(({ data }) => data.value)), [[3, 2], [1]]);
  assert.deepEqual(await page("q=scrypt"), []);
  assert.match((await page("kind=user")).error, /kind must be one of/);
});
