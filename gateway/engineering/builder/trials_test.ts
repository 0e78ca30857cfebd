import assert from "node:assert/strict";
import { SHIPPED_PROTOCOLS } from "../../../drivers/custom/shipped.ts";
import { startPlant } from "../../../tests/support/plant.ts";

const LINE = "serial:///dev/ttyS9?baud=19200";
const TRIAL = { text: SHIPPED_PROTOCOLS["modbus-rtu"], sample: { address: "holding:4", count: 2 }, user: "kim" };

Deno.test("a trial on a line that the site scans waits its turn there", async () => {
  const plc = { driver: "modbus", line: LINE, scan: "fastest", tags: { a: "holding:5" } };
  await using rig = await startPlant({ devices: { plc } }, { prepare: (plant) => plant.set("plc.a", 77) });
  const tried = (change) => rig.settle(rig.gateway.trials.read({ ...TRIAL, line: LINE, ...change }));
  await rig.clock.advance(333);
  const { values, traffic } = await tried();
  assert.deepEqual(values, [{ address: "holding:4", value: 0 }, { address: "holding:5", value: 77 }]);
  assert.deepEqual(traffic.map(({ direction }) => direction), ["sent", "received"]);
  assert.deepEqual([rig.plant.line("plc").overlaps, rig.gateway.lines()[0].counters.opens], [0, 1]);
  assert.match((await tried({ sample: { station: 9 } })).error, /no answer/);
  assert.match((await tried({ line: LINE.replace("19200", "9600") })).error, /other settings/);
  assert.match((await tried({ line: "serial:///dev/null" })).error, /not a serial port/);
  assert.match((await tried({ text: "protocol: p" })).error, /mistake at line 1/);
  assert.match((await tried({ text: "protocol: p" })).errorKo, /^프로토콜 1행 오류: /);
});

Deno.test("every shipped protocol answers a trial from its own simulator", async () => {
  await using rig = await startPlant({});
  for (const text of Object.values(SHIPPED_PROTOCOLS)) {
    const { values, error } = await rig.gateway.trials.read({ ...TRIAL, text, sample: { count: 3 } });
    assert.deepEqual([error, values.map(({ value }) => value)], [undefined, [1, 2, 3]]);
  }
});
