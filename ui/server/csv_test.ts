import assert from "node:assert/strict";
import { parse } from "csv-parse/sync";
import { csvRow, localTimes } from "./csv.ts";

Deno.test("another parser reads a row back, and no text in it is a formula", () => {
  const row = csvRow(['a "b", c', "두\n줄", -1.5, true, null, "=1+1"]);
  assert.deepEqual(parse(row), [['a "b", c', "두\n줄", "-1.5", "true", "", "'=1+1"]]);
});

Deno.test("local times follow the zone across a change of its offset", () => {
  const local = localTimes("America/New_York");
  assert.equal(local(Date.parse("2026-03-08T06:59:59.999Z")), "2026-03-08 01:59:59.999");
  assert.equal(local(Date.parse("2026-03-08T07:00:00Z")), "2026-03-08 03:00:00.000");
  assert.equal(localTimes("UTC")(0), "1970-01-01 00:00:00.000");
});
