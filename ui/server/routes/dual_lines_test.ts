import assert from "node:assert/strict";
import { waitFor } from "../../../tests/support/wait.ts";
import { startBench } from "../test_bench.ts";

const tags = { level: { address: "holding:0" } };
const devices = {
  two: { driver: "modbus", lines: { a: "tcp://127.0.0.1:1", b: "tcp://127.0.0.1:2" }, timeout: "200ms", tags },
  one: { driver: "modbus", line: "tcp://127.0.0.1:3", tags },
};

Deno.test("an order for a device's lines is checked, followed and journalled", async () => {
  await using bench = await startBench({ site: { devices } });
  const order = (body, name = "two") => bench.ask(`POST /api/devices/${name}/line`, { body });
  const mistakes = [
    [{}, "two", 400, /switch, pin, unpin or rearm/],
    [{ action: "pin", line: "c" }, "two", 400, /"a" or "b"/],
    [{ action: "rearm", line: "a" }, "two", 400, /takes no "line"/],
    [{ action: "rearm", side: "a" }, "two", 400, /unknown field "side"/],
    [{ action: "rearm" }, "one", 404, /only one line/],
  ];
  for (const [body, name, status, error] of mistakes) {
    const answer = await order(body, name);
    assert.equal(answer.status, status);
    assert.match(answer.body.error, error);
  }
  await waitFor(async () => (await order({ action: "pin", line: "b" })).status === 200);
  assert.equal((await order({ action: "switch", line: "a" })).status, 422);
  const [{ key, data }] = (await bench.ask("/api/journal?kind=line")).body;
  assert.deepEqual([key, data.event, data.inUse], ["two", "pinned", "b"]);
});

Deno.test("a single node names a spare that refuses, cannot switch over, and has no demo routes", async () => {
  await using bench = await startBench({ site: { devices } });
  await bench.plant.line("two", "b").unplug();
  const view = await waitFor(async () => {
    const { body } = await bench.ask("/api/redundancy");
    return body.faults.length > 0 && body;
  });
  const { role, term, peer, paths, faults: [{ element, alternatives }] } = view;
  assert.deepEqual([role, term, peer, paths], ["single", 0, null, {}]);
  assert.deepEqual([element, ...alternatives], ["line.single.two.b"]);
  const { status, body } = await bench.ask("POST /api/redundancy/switchover");
  assert.deepEqual([status, body.error], [409, "this gateway is not one of a pair"]);
  assert.equal((await bench.ask("/api/demo/lines")).status, 404);
});
