import assert from "node:assert/strict";
import { decodeFrame, encodeFrame, frameKey } from "./frames.ts";

Deno.test("a signed heartbeat whose echoes have another shape is foreign", () => {
  const key = frameKey("11".repeat(32));
  const frame = { site: "s", node: "north", run: "r", reach: "", count: 1, term: 0, utcMs: 0, role: "active" };
  const read = (more) => decodeFrame(encodeFrame({ ...frame, ...more, report: {} }, key), key);
  assert.deepEqual(read({ echo: ["a", 1], greets: [["b", 2]] }).greets, [["b", 2]]);
  for (const odd of [{ greets: 7 }, { greets: {} }, { greets: [null] }, { echo: "a" }]) {
    assert.equal(read(odd), "foreign");
  }
});
