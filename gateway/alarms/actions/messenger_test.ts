import assert from "node:assert/strict";
import { every } from "../../base/clock.ts";
import { fits } from "../../core/tags/name_pattern.ts";
import { SimulatedClock } from "../../engineering/simulation/simulated_clock.ts";
import { LISTED_ALARMS, Messenger } from "./messenger.ts";

function startMessenger({ deliver = () => Promise.resolve(), repeatMs = 60_000 } = {}) {
  const clock = new SimulatedClock();
  const waiting = new Map();
  const attempts = [];
  const report = ({ notice: { alarms, more, repeat }, sent }) =>
    attempts.push({ atS: Math.floor(clock.now() / 1000), ids: alarms.map(({ id }) => id), more, repeat, sent });
  const messenger = new Messenger({
    clock,
    alarms: waiting,
    waiting: () => waiting,
    deliver,
    repeatMs,
    gapMs: 10_000,
    report,
  });
  every(clock, 1000, () => messenger.step());
  const raise = (id, priority = "low") => {
    waiting.set(id, { id, priority });
    messenger.called([id]);
    messenger.step();
  };
  return { clock, waiting, attempts, raise };
}

Deno.test("alarms are told once, and again together until each is acknowledged", async () => {
  const { clock, waiting, attempts, raise } = startMessenger();
  raise("a");
  await clock.advance(1000);
  raise("b", "high");
  await clock.advance(100_000);
  waiting.delete("b");
  await clock.advance(60_000);
  waiting.delete("a");
  await clock.advance(600_000);
  assert.deepEqual(attempts.map(({ atS, ids, repeat }) => `${atS} ${ids} ${repeat}`), [
    "0 a false",
    "10 b false",
    "61 b,a true",
    "122 a true",
  ]);
});

Deno.test("a flood is one message, with the most urgent first", async () => {
  const { clock, attempts, raise } = startMessenger({ repeatMs: 0 });
  for (let i = 0; i < 10_000; i++) raise(`a${i}`, i === 7777 ? "critical" : "low");
  await clock.advance(3_600_000);
  assert.deepEqual(attempts.map(({ ids, more }) => [ids[0], more]), [["a7777", 10_000 - LISTED_ALARMS]]);
});

Deno.test("a server that never answers is tried ever less often, and gets the alarm when it is back", async () => {
  let alive = false;
  const deliver = () => alive ? Promise.resolve() : new Promise(() => {});
  const { clock, attempts, raise } = startMessenger({ deliver, repeatMs: 0 });
  raise("a");
  await clock.advance(100_000);
  alive = true;
  await clock.advance(3_600_000);
  assert.deepEqual(attempts.map(({ atS, sent }) => `${atS} ${sent}`), [
    "15 false",
    "35 false",
    "60 false",
    "95 false",
    "135 true",
  ]);
});

Deno.test("a star in a source stands for any text", () => {
  const patterns = { "gas.s1": true, "gas.*": true, "*.s1": true, "g*s*1": true, "gas": false, "gas.s1*s1": false };
  for (const [pattern, expected] of Object.entries(patterns)) assert.equal(fits("gas.s1", pattern), expected, pattern);
});
