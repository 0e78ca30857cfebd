import assert from "node:assert/strict";
import { startPlant } from "../../../tests/support/plant.ts";
import { startPair } from "../../redundancy/replication/test_pair.ts";

const device = (n, keys) => ({
  driver: "modbus",
  line: `tcp://192.0.2.${n}:502`,
  scan: "100ms",
  tags: { level: "holding:0" },
  ...keys,
});
const SITE = {
  devices: {
    slow: device(1, { stale_after: "1m" }),
    later: device(2, { stale_after: "5s" }),
    plc: device(3, { stale_after: "2s" }),
  },
  derived: { twice: "plc.level * 2" },
};

/** When each sample from a time on was stamped, in whole seconds from that time. */
const since = (samples, fromMs) =>
  samples.filter(({ timeMs }) => timeMs > fromMs).map(({ timeMs, quality }) =>
    `${quality} at ${Math.round((timeMs - fromMs) / 1000)}`
  );
const frozenAlarm = ({ alarms }) => alarms.standing.get("system.process:frozen");

for (const how of ["freeze", "suspend"]) {
  Deno.test(`after a ${how}, each value is stale from when it ran out, before any timer has run`, async () => {
    await using bench = await startPlant(SITE);
    const { clock, samples, gateway } = bench;
    await clock.advance(1050);
    const fromMs = clock.utc();
    clock[how](18_000);
    const tags = ["plc.level", "derived.twice", "later.level", "slow.level", "system.alarms.critical"];
    assert.deepEqual(tags.map((tag) => bench.read(tag).quality), ["stale", "stale", "stale", "good", "stale"]);
    await clock.advance(1100);
    assert.deepEqual(tags.map((tag) => since(samples.get(tag), fromMs)), [
      ["stale at 2", "good at 18"],
      ["stale at 2", "good at 18"],
      ["stale at 5", "good at 18"],
      [],
      ["stale at 3", "good at 18"],
    ]);
    assert.match(frozenAlarm(gateway).message, how === "freeze" ? /for 18 s.*stop signal/ : /for 18 s.*suspended/);
    await clock.advance(61_000);
    assert.equal(frozenAlarm(gateway).active, false);
  });
}

Deno.test("a step of the clock makes nothing stale, and is no freeze", async () => {
  await using bench = await startPlant(SITE);
  await bench.clock.advance(1050);
  const fromMs = bench.clock.utc();
  bench.clock.step(18_000);
  await bench.clock.advance(2000);
  assert.deepEqual([since(bench.samples.get("plc.level"), fromMs), frozenAlarm(bench.gateway)], [[], undefined]);
});

Deno.test("a reply that has waited through a freeze is not shown, and its block is read again at once", async () => {
  await using bench = await startPlant({ devices: { plc: device(1, { scan: "1h", timeout: "1m" }) } });
  const { clock, plant, gateway, samples } = bench;
  await clock.advance(1000);
  plant.set("plc.level", 1);
  const { lineInUse } = gateway.core.devices.devices.get("plc");
  const ended = lineInUse.ended;
  lineInUse.ended = (...ending) => {
    lineInUse.ended = ended;
    clock.freeze(18_000);
    plant.set("plc.level", 2);
    lineInUse.ended(...ending);
  };
  lineInUse.refresh();
  await bench.until(() => bench.read("plc.level").value === 2, 19_000);
  assert.deepEqual(samples.get("plc.level").map(({ value }) => value), [0, 2]);
});

Deno.test("a standby's values are stale as it wakes, and the alarm names the node", async () => {
  await using pair = await startPair(SITE);
  const { clock, south, north } = pair;
  await pair.inSync();
  const fromMs = clock.utc();
  clock.freeze(18_000);
  assert.equal(south.read("slow.level").quality, "stale");
  await pair.until(() => south.read("slow.level").quality === "good" && frozenAlarm(north.gateway));
  assert.match(frozenAlarm(north.gateway).message, /^north: Twinline was frozen for 18 s/);
  assert.ok(south.samples.get("slow.level").findLast(({ quality }) => quality === "stale").timeMs < fromMs + 1000);
});
