import assert from "node:assert/strict";
import { plain } from "../../../messages/message.ts";
import { modbusDriver } from "../../../drivers/modbus/driver.ts";
import { bytesOf } from "../../../tests/support/skip.ts";
import { SimulatedClock } from "../../engineering/simulation/simulated_clock.ts";
import { defaultOptions } from "../../site/driver_options.ts";
import { Gate } from "./gate.ts";
import { parseLineUrl } from "./line_url.ts";

const REQUEST = bytesOf("01 03 00 00 00 01 84 0A");
const REPLY = bytesOf("01 03 02 00 2A 39 9B");
const station = {
  driver: modbusDriver,
  options: modbusDriver.parseOptions(defaultOptions(modbusDriver)),
  timeoutMs: 100,
};

/** A gate on a line whose far side the test plays through `line`. `told` is what the bus has been told. */
function gateOn(url, access) {
  const bench = { clock: new SimulatedClock(), told: [], awokeMs: -Infinity };
  const tell = (name) => [name, (reason) => bench.told.push(name === "unavailable" ? reason.en : name)];
  bench.gate = new Gate(parseLineUrl(url), {
    clock: bench.clock,
    access,
    open: (_, events) => (bench.line = events, { close() {} }),
    duty: { awokeMs: () => bench.awokeMs },
    stations: () => [station],
    events: Object.fromEntries(["opened", "bytes", "lost", "unavailable", "withdrawn"].map(tell)),
  });
  return bench;
}

Deno.test("after a freeze, waiting bytes are no answer, and the bus is left alone while another master uses it", async () => {
  const bench = gateOn("serial:///dev/ttyS9", "talk");
  const { clock, line, told } = bench;
  line.opened({});
  line.bytes(REPLY);
  assert.deepEqual(told.splice(0), ["opened", "bytes"]);
  await clock.advance(5000);
  bench.awokeMs = clock.now();
  line.bytes(REPLY);
  for (let scan = 0; scan < 5; scan++) {
    await clock.advance(80);
    line.bytes(REQUEST);
  }
  assert.deepEqual(told.splice(0), ["withdrawn"]);
  await clock.advance(100);
  line.bytes(REPLY);
  assert.deepEqual(told, ["opened", "bytes"]);
});

Deno.test("a device server that drops the new active is blamed, until it has passed a byte", async () => {
  const bench = gateOn("serial+tcp://192.0.2.20:4001", "closed");
  bench.gate.set("talk");
  const { clock, line, told } = bench;
  for (let tries = 0; tries < 2; tries++) {
    line.opened({});
    line.lost(plain("closed"));
  }
  assert.match(told.at(-1), /^closed; the device server may still hold the other node's connection/);
  assert.equal(told.lastIndexOf("withdrawn"), 0, "the reason stands between the tries");
  line.opened({});
  await clock.advance(100);
  line.bytes(REPLY);
  line.unavailable(plain("refused"));
  assert.deepEqual(told.slice(-3), ["opened", "bytes", "refused"]);
});
