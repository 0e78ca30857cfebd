import assert from "node:assert/strict";
import { pack, unpack } from "./report.ts";

const reportOf = (lines) => ({ lines, paths: { a: "up" }, carrier: {}, shape: "s", change: "c" });

Deno.test("5,000 devices behind a dead switch fit in a few characters, and come back whole", () => {
  const report = reportOf(`u${"du".repeat(2500)}dd${"du".repeat(2499)}`);
  assert.ok(pack(report).lines.length < 30);
  assert.deepEqual(unpack(pack(report), "s"), report);
  assert.equal(unpack(pack(report), "another layout"), undefined);
});

Deno.test("a view that is too varied for a heartbeat is cut short, and never wrong", () => {
  const report = reportOf("uuuuuuuuuuuuuuuuuuuuuuuudux".repeat(300));
  assert.ok(pack(report).lines.length <= 400);
  assert.ok(report.lines.startsWith(unpack(pack(report), "s").lines));
});

Deno.test("a run of lines that is too long for one count comes back whole", () => {
  for (const pairs of [9999, 10_000, 10_003, 25_000]) {
    const report = reportOf(`${"uu".repeat(pairs)}d`);
    assert.ok(unpack(pack(report), "s").lines === report.lines, `${pairs} pairs`);
  }
});
