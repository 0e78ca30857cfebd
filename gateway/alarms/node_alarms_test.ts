import assert from "node:assert/strict";
import { plain } from "../../messages/message.ts";
import { startAlarmPlant } from "./test_plant.ts";

Deno.test("a disk that fills, fails and is freed", async () => {
  await using bench = await startAlarmPlant({ history: { min_free: "1GB" } });
  const walk = [
    [{ freeBytes: 1.1e9 }],
    [{ freeBytes: 0.9e9 }, "filling"],
    [{ freeBytes: 1.1e9 }, "filling"],
    [{ freeBytes: 1.3e9 }],
    [{ freeBytes: 0, problem: "the disk is full" }, "failing"],
    [{}, "failing"],
    [{ freeBytes: 2e9 }],
  ];
  for (const [status, ...kinds] of walk) {
    bench.gateway.history.status = () => status;
    await bench.clock.advance(1000);
    const active = bench.gateway.alarms.list().filter(({ active }) => active);
    assert.deepEqual(active.map(({ kind }) => kind), kinds, JSON.stringify(status));
  }
});

Deno.test("a clock that steps twice is one alarm, and a small correction is none", async () => {
  await using bench = await startAlarmPlant({});
  for (const [stepMs, count] of [[500, 0], [3_600_000, 1], [-3_600_000, 1]]) {
    bench.clock.step(stepMs);
    await bench.clock.advance(5000);
    assert.equal((await bench.events()).length, count);
  }
  assert.match(bench.gateway.alarms.get("system.clock:step").message, /stepped by -3600 s/);
  await bench.clock.advance(60_000);
  assert.deepEqual(bench.states(), { "system.clock:step": "returned" });
});

Deno.test("a refused site file is an alarm until a good one is applied", async () => {
  await using bench = await startAlarmPlant({});
  for (const [refused, state] of [[plain("site.yaml was refused"), "unacknowledged"], [undefined, "returned"]]) {
    bench.gateway.refusedSite = refused;
    await bench.clock.advance(1000);
    assert.deepEqual(bench.states(), { "system.site:refused": state });
  }
});
