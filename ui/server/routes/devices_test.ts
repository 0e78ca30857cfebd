import assert from "node:assert/strict";
import { startBench } from "../test_bench.ts";

Deno.test("devices tell their state, and a command goes on with its arguments and its user", async () => {
  await using bench = await startBench();
  assert.partialDeepStrictEqual((await bench.ask("/api/devices")).body, [
    { name: "plc", state: "up", line: "a", lines: { a: { state: "up" } } },
    { name: "dead", state: "down" },
  ]);
  const command = (body) => bench.ask("POST /api/devices/plc/commands/run", { body });
  assert.partialDeepStrictEqual(await command(), { status: 404, body: { outcome: "refused" } });

  const requests = [];
  using _ = bench.replace("command", (request) => {
    requests.push(request);
    return Promise.resolve({ outcome: "done" });
  });
  assert.match((await command({ mode: 1 })).body.error, /unknown field "mode"/);
  assert.deepEqual((await command({ args: { mode: 1 } })).body, { outcome: "done" });
  assert.partialDeepStrictEqual(requests, [{ device: "plc", name: "run", args: { mode: 1 }, user: "admin token" }]);
});
