import assert from "node:assert/strict";
import { startBench } from "./test_bench.ts";

const expiring = (inMs) => ({ "twinline-expires": new Date(Date.now() + inMs).toISOString() });

Deno.test("no change is made after its expiry, and a repeat still gets the first outcome", async () => {
  await using bench = await startBench({ roles: ["viewer"] });
  for (
    const [request, body] of [
      ["PUT /api/tags/plc.setpoint", { value: 5 }],
      ["POST /api/redundancy/switchover", {}],
      ["PUT /api/read-only", { on: true }],
      ["DELETE /api/users/viewer"],
    ]
  ) {
    const answer = await bench.ask(request, { body, headers: expiring(-1) });
    assert.deepEqual([answer.status, answer.body.outcome], [503, "not_sent"], request);
  }
  assert.equal(bench.plant.device("plc").writeCount, 0);
  const write = (headers) => bench.ask("PUT /api/tags/plc.setpoint", { body: { value: 5 }, headers });
  for (const inMs of [60_000, -1]) {
    assert.equal((await write({ ...expiring(inMs), "idempotency-key": "a" })).body.outcome, "done");
  }
  assert.match((await write({ "twinline-expires": "soon" })).body.error, /Twinline-Expires must be an ISO 8601 time/);
  assert.equal(bench.plant.device("plc").writeCount, 1);
});
