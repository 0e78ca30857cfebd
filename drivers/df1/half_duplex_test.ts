import assert from "node:assert/strict";
import { SimulatedClock } from "../../gateway/engineering/simulation/simulated_clock.ts";
import { controllerOf, optionsOf, TestBench } from "./test_bench.ts";

const ack = () => [0x10, 0x06];
const eot = () => [0x10, 0x04];
const silence = () => {};

function setUp(options, settings) {
  const bench = new TestBench(new SimulatedClock(), { ...settings, options: { duplex: "half", ...options } });
  return { bench, reply: (command) => bench.reply(command, { data: command.data[0] === 0xa2 ? [7, 0] : [] }) };
}

async function talkOfRead(bench) {
  assert.equal(await bench.read("N7:0"), "07 00");
  assert.equal(bench.overlaps, 0);
  return bench.talk;
}

Deno.test("the master polls until the slave has its reply", async () => {
  const { bench, reply } = setUp({ station: 0x11 });
  assert.equal(await talkOfRead(bench.script(ack, eot, eot, reply)), "read poll poll poll ACK");
  assert.match(bench.sent[0].hex, /^10 01 11 10 02 11 00 0F/);
  assert.equal(bench.sent[1].hex, "10 05 11 EF");
});

Deno.test("a read without an ACK is sent again, and a full slave is polled empty first", async () => {
  const { bench, reply } = setUp();
  const stale = (command) => bench.reply(command, { tns: 999, data: [9, 9] });
  bench.script(silence, silence, stale, eot, ack, reply);
  assert.equal(await talkOfRead(bench), "read read poll ACK poll read poll ACK");
});

Deno.test("a damaged reply is polled for again, never answered with NAK", async () => {
  const { bench, reply } = setUp();
  bench.script(ack, (command) => reply(command).with(8, 9), reply);
  assert.equal(await talkOfRead(bench), "read poll poll ACK");
});

Deno.test("a reply whose opening is damaged into EOT is not talked over", async () => {
  const { bench, reply } = setUp();
  bench.script(ack, (command) => reply(command).with(1, 0x04), reply);
  assert.equal(await talkOfRead(bench), "read poll poll ACK");
});

Deno.test("a write without an ACK is sent again only with duplicate detection", async () => {
  const careful = setUp();
  assert.equal(await careful.bench.script(silence, eot, careful.reply).write("N7:0", [1, 0]), undefined);
  assert.equal(careful.bench.talk, "write poll poll ACK");
  const { bench, reply } = setUp({ duplicate_detection: true });
  assert.equal(await bench.script(silence, ack, reply).write("N7:0", [1, 0]), undefined);
  assert.equal(bench.talk, "write write poll ACK");
});

Deno.test("a slave's own command is acknowledged, and refused once after the exchange", async () => {
  const { bench, reply } = setUp();
  const own = (command) => bench.reply(command, { cmd: 0x0f, tns: 500 });
  await talkOfRead(bench.script(ack, own, own, reply, ack));
  assert.equal(bench.talk, "read poll ACK poll ACK poll ACK replies");
});

Deno.test("the next request waits for a slave that is still answering an expired one", async () => {
  const { bench, reply } = setUp({}, { timeoutMs: 100 });
  const long = (command) => bench.reply(command, { data: Array(240).fill(1) });
  assert.equal((await bench.script(ack, long, ack, reply).read("N7:0", { length: 240 })).kind, "timeout");
  assert.equal(await talkOfRead(bench), "read poll ACK read poll ACK");
});

Deno.test("several slaves share the bus, and a dead one fails before the deadline", async () => {
  const { bench } = setUp();
  const slaves = [1, 0x10, 0xf0].map((station) => controllerOf({ duplex: "half", station }));
  for (const { memory, options } of slaves) memory.write({ area: "N7", offset: 0 }, Uint8Array.of(options.station, 0));
  bench.simulate(slaves);
  const read = (station) => bench.read("N7:0", { device: optionsOf({ duplex: "half", station }) });
  assert.match((await read(2)).reason.en, /no answer from station 2/);
  assert.equal(bench.expired, false);
  assert.deepEqual([await read(1), await read(0x10), await read(0xf0)], ["01 00", "10 00", "F0 00"]);
  assert.equal(bench.overlaps, 0);
});
