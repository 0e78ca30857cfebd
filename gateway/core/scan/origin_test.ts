import assert from "node:assert/strict";
import { startAlarmPlant } from "../../alarms/test_plant.ts";

/** `other` lets the plant hold a second register. The device's and the tag's settings are what changes. */
function site({ name = "plc", ...tag } = {}) {
  const tags = { n: { address: "holding:0", type: "uint32", ...tag }, other: { address: "holding:2", type: "uint32" } };
  return {
    devices: { [name]: { driver: "modbus", line: "tcp://127.0.0.1:1502", scan: "5s", tags } },
    derived: { made: { counter: `${name}.n` } },
    relays: { boards: { rail: { relays: { 1: { count: `${name}.n` } } } } },
  };
}

for (
  const [change, added] of [
    [{ name: "renamed" }, 50],
    [{ description: "Strokes" }, 50],
    [{ word_order: "low-first" }, 0],
    [{ type: "uint16" }, 0],
    [{ address: "holding:2" }, 0],
  ]
) {
  Deno.test(`a total and a relay's count gain ${added} of 50 unread counts at ${JSON.stringify(change)}`, async () => {
    const prepare = (plant) => (plant.set("plc.n", 100), plant.set("plc.other", 700));
    await using bench = await startAlarmPlant(site(), { prepare });
    const counts = () => [bench.read("derived.made").value, bench.gateway.relays.relay("rail.relay1").operations];
    await bench.clock.advance(20_000);
    const before = counts();
    bench.plant.set("plc.n", 150);
    await bench.change(site(change));
    await bench.clock.advance(20_000);
    assert.deepEqual(counts(), before.map((count) => count + added));
  });
}
