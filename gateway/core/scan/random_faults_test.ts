import assert from "node:assert/strict";
import { startDual } from "../../../tests/support/dual_plant.ts";
import { seededRandom } from "../../engineering/simulation/random.ts";

const SEEDS = 18;
const STEPS = 120;
/** The longest back-off of a line that was dead, with a redial. */
const READ_WITHIN_MS = 12_000;

const FAULTS = [
  (line, direction) => line.inject({ cut: true }, direction),
  (line, direction) => line.inject({ damage: 0.05 }, direction),
  (line, direction) => line.inject({ noise: 1 }, direction),
  // Within what the quiet after a timeout covers, on a protocol with no transaction number.
  (line) => line.inject({ lateMs: 90 }, "toHost"),
  (line) => line.hangUp(),
  (line) => line.unplug(),
];

for (let seed = 1; seed <= SEEDS; seed++) {
  const kind = ["tcp", "serial", "mixed"][seed % 3];
  const line_mode = seed % 2 ? "standby" : "parallel";
  Deno.test(`random faults and repairs keep the promises: ${kind}, ${line_mode}, seed ${seed}`, async () => {
    await using dual = await startDual({ kind, line_mode, seed, count: 3, rearm: "3s", failback: seed % 4 === 0 });
    const { plant, clock, names } = dual;
    const random = seededRandom(seed);
    const pick = (choices) => choices[Math.floor(random() * choices.length)];
    const healthySince = new Map(plant.lines.map((line) => [line, 0]));
    const outcomes = new Map();
    for (let step = 1; step <= STEPS; step++) {
      const line = pick(plant.lines);
      // Modbus TCP has no check of its own: Ethernet drops what is damaged.
      const faults = line.config.framing === "tcp" ? FAULTS.toSpliced(1, 2) : FAULTS;
      if (random() < 0.35) {
        await pick(faults)(line, pick(["toHost", "toDevices", undefined]));
        healthySince.set(line, Infinity);
      } else {
        line.heal();
        await line.plug();
        healthySince.set(line, Math.min(healthySince.get(line), clock.now()));
      }
      await clock.advance(random() * 150);
      for (const value of [2 * step, 2 * step + 1]) {
        const name = pick(names);
        dual.gateway.write({ tag: `${name}.order`, value, user: "test" }).then(({ outcome }) =>
          outcomes.set(value, { name, outcome })
        );
      }
      await clock.advance(random() ** 4 * 5000);
      assert.deepEqual(dual.flaws.filter((flaw) => flaw.includes("back in time")), []);
      for (const { name, lastMs } of dual.watches) {
        const sinceMs = Math.min(...["a", "b"].map((side) => healthySince.get(plant.line(name, side))));
        assert.ok(clock.now() - Math.max(sinceMs, lastMs) < READ_WITHIN_MS, `step ${step}: ${name} is not being read`);
        const arrived = plant.device(name).writes.map(({ bytes }) => bytes[0] << 8 | bytes[1]);
        assert.deepEqual(arrived, [...new Set(arrived)].sort((a, b) => a - b), `step ${step}: once each, and in order`);
      }
    }
    await clock.advance(5000);
    assert.equal(outcomes.size, 2 * STEPS);
    for (const [value, { name, outcome }] of outcomes) {
      const arrived = plant.device(name).writes.some(({ bytes }) => (bytes[0] << 8 | bytes[1]) === value);
      if (outcome !== "unknown") assert.equal(arrived, outcome === "done", `${value} was ${outcome}`);
    }
  });
}
