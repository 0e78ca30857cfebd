import assert from "node:assert/strict";
import { startDual } from "../../../tests/support/dual_plant.ts";

const cut = (side, ...names) => ({ plant }, on) => names.forEach((name) => plant.line(name, side).inject({ cut: on }));
const stop = ({ plant }, on) => plant.device("unit1").powered = !on;
const damage = ({ plant }, on) => plant.line("unit0", "b").inject({ noise: Number(on) }, "toHost");
const unplug = ({ plant }, on) => on ? plant.line("unit0").unplug() : plant.line("unit0").plug();

const FAULTS = [
  ["tcp", cut("b", "unit1"), "cable.unit1.b medium", /^unit1's cable B is broken/],
  ["tcp", cut("a", "unit0", "unit1", "unit2"), "switch.a medium", /^Switch A passes nothing.*or else/],
  ["tcp", cut("b", "unit0", "unit1", "unit2"), "switch.b medium", /^Switch B/],
  ["tcp", stop, "device.unit1 high", /^Device unit1 does not answer/],
  ["serial", stop, "device.unit1 high", /^Device unit1 does not answer/],
  ["serial", cut("b", "unit0"), "bus.dev-ttyb medium", /carries no answer/],
  ["serial", damage, "bus.dev-ttyb medium", /damages frames/],
  ["serial", unplug, "port.single.dev-ttya medium", /check its adapter/],
];

for (const [kind, fault, expected, sentence] of FAULTS) {
  Deno.test(`on ${kind} lines ${expected} (${sentence.source}) is the only alarm, whenever it comes and goes`, async () => {
    await using dual = await startDual({ kind, count: 3 });
    const { alarms } = dual.gateway;
    const raised = [];
    alarms.subscribe((changes) =>
      raised.push(...changes.filter(({ event }) => event === "raised").map(({ id }) => id))
    );
    const active = () => alarms.list().filter(({ active }) => active);
    for (let round = 0; round < 4; round++) {
      await fault(dual, true);
      await dual.clock.advance(4000 + round * 173);
      assert.deepEqual(active().map(({ source, priority }) => `${source} ${priority}`), [expected]);
      assert.match(active()[0].message, sentence);
      await fault(dual, false);
      await dual.clock.advance(10_000 + round * 131);
      assert.deepEqual(active(), []);
    }
    assert.deepEqual([...new Set(raised)], [`${expected.split(" ")[0]}:lost`]);
  });
}

for (const [kind, fault, expected, sentence] of FAULTS) {
  Deno.test(`on ${kind} lines ${expected} (${sentence.source}) can be shelved before it first occurs`, async () => {
    await using dual = await startDual({ kind, count: 3 });
    const { alarms } = dual.gateway;
    const id = `${expected.split(" ")[0]}:lost`;
    assert.ok([...alarms.allIds()].includes(id));
    assert.equal(await alarms.request([id], { type: "shelve", forMs: 60_000, user: "kim" }), 1);
    await fault(dual, true);
    await dual.clock.advance(4000);
    assert.deepEqual(alarms.list().map(({ id, state, active }) => [id, state, active]), [[id, "shelved", true]]);
  });
}

Deno.test("one lost request is no alarm", async () => {
  await using dual = await startDual({ count: 2 });
  dual.plant.line("unit0").inject({ cut: true });
  await dual.clock.advance(100);
  dual.plant.line("unit0").heal();
  await dual.clock.advance(5000);
  assert.deepEqual(dual.gateway.alarms.list(), []);
});

Deno.test("a refused connection is never put down to a switch or a cable", async () => {
  await using dual = await startDual();
  const active = () => dual.gateway.alarms.list().filter(({ active }) => active).map(({ source }) => source);
  const [a, b] = ["a", "b"].map((side) => dual.plant.line("unit0", side));
  await a.unplug();
  await dual.clock.advance(4000);
  assert.deepEqual(active(), ["line.single.unit0.a"]);
  await b.unplug();
  await dual.clock.advance(4000);
  assert.deepEqual(active(), ["device.unit0"]);
  await Promise.all([a.plug(), b.plug()]);
  await dual.clock.advance(10_000);
  assert.deepEqual(active(), []);
  assert.equal(dual.gateway.alarms.list().length, 2);
});

Deno.test("a dead spare cable is named within 500 ms and two timeouts, wherever the probe stands", async () => {
  await using dual = await startDual({ count: 3 });
  for (let round = 0; round < 10; round++) {
    dual.plant.line("unit1", "b").inject({ cut: true });
    await dual.clock.until(() => dual.gateway.alarms.get("cable.unit1.b:lost")?.active, 700);
    dual.plant.line("unit1", "b").heal();
    await dual.clock.advance(10_000 + round * 53);
  }
});
