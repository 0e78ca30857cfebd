import assert from "node:assert/strict";
import { DiskStallError } from "../../data/disk_health.ts";
import { waitFor } from "../../tests/support/wait.ts";
import { DiskCalls } from "./disk_calls.ts";

Deno.test("calls behind one that hangs are refused and never made, until it ends", async () => {
  const calls = new DiskCalls(20);
  const hung = Promise.withResolvers();
  const made = [];
  const call = (path) => calls.make(path, () => (made.push(path), hung.promise));
  for (const { reason } of await Promise.allSettled(["a", "b", "c"].map(call))) {
    assert.ok(reason instanceof DiskStallError);
    assert.match(reason.message, /did not answer .* a /);
  }
  hung.resolve(true);
  await waitFor(() => call("d"));
  assert.deepEqual(made, ["a", "d"]);
});
