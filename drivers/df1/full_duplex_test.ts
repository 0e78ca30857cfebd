import assert from "node:assert/strict";
import { SimulatedClock } from "../../gateway/engineering/simulation/simulated_clock.ts";
import { encodeMessage } from "./frames.ts";
import { encodeBody, replyTo } from "./pccc.ts";
import { TestBench } from "./test_bench.ts";

const ACK = [0x10, 0x06];
const NAK = [0x10, 0x15];
const ENQ = [0x10, 0x05];
const silence = () => {};
const nak = () => NAK;

function setUp(settings) {
  const bench = new TestBench(new SimulatedClock(), settings);
  const reply = (command) => bench.reply(command, { data: command.data[0] === 0xa2 ? [7, 0] : [] });
  const later = (ms, bytes) => void bench.clock.after(ms, () => bench.plc.send(new Uint8Array(bytes)));
  return { bench, reply, later, answer: (command) => [...ACK, ...reply(command)] };
}

async function talkOfRead(bench) {
  assert.equal(await bench.read("N7:0"), "07 00");
  return bench.talk;
}

Deno.test("a NAK brings the identical frame again", async () => {
  const { bench, answer } = setUp();
  assert.equal(await talkOfRead(bench.script(nak, nak, nak, answer)), "read read read read ACK");
  assert.equal(bench.sent[3].hex, bench.sent[0].hex);
});

Deno.test("silence brings three ENQs inside the timeout, never the frame, and nothing after it", async () => {
  for (const timeoutMs of [100, 1000]) {
    const { bench } = setUp({ timeoutMs });
    assert.equal((await bench.read("N7:0")).kind, "timeout");
    await bench.clock.advance(5000);
    assert.equal(bench.talk, "read ENQ ENQ ENQ");
  }
});

Deno.test("the ACK timer starts when the last byte has left, and an option sets it", async () => {
  const { bench } = setUp({ charMs: 10, options: { ack_timeout: 40 } });
  await bench.read("N7:0");
  assert.equal(bench.sent[1].atMs, 18 * 10 + 40 + 4 * 10);
});

Deno.test("a lost ACK and a lost command are both recovered by ENQ", async () => {
  const lostAck = setUp();
  assert.equal(await talkOfRead(lostAck.bench.script(silence, lostAck.answer)), "read ENQ ACK");
  const { bench, answer } = setUp({ timeoutMs: 100 });
  assert.equal(await talkOfRead(bench.script(silence, nak, answer)), "read ENQ read ACK");
});

Deno.test("a reply that comes before its ACK is kept", async () => {
  const { bench, reply } = setUp();
  assert.equal(await talkOfRead(bench.script(reply)), "read ACK");
});

Deno.test("an ACK embedded in the reply is taken out of it", async () => {
  const { bench, reply } = setUp();
  assert.equal(await talkOfRead(bench.script((command) => reply(command).toSpliced(5, 0, ...ACK))), "read ACK");
});

Deno.test("no ENQ is sent while the peer's frame is arriving", async () => {
  const { bench, reply, later } = setUp();
  bench.script((command) => reply(command).forEach((byte, i) => later(200 + 40 * i, [byte])));
  assert.equal(await talkOfRead(bench), "read ACK");
});

Deno.test("a reply that is damaged, cut short or without its opening gets a NAK", async () => {
  for (const spoil of [(frame) => frame.with(8, 9), (frame) => frame.slice(0, -3), (frame) => frame.slice(1)]) {
    const { bench, reply } = setUp();
    bench.script((command) => [...ACK, ...spoil(reply(command))], reply);
    assert.equal(await talkOfRead(bench), "read NAK ACK");
  }
});

Deno.test("ENQ gets the last response, which is NAK at first and after noise", async () => {
  const { bench, answer, later } = setUp();
  later(0, ENQ);
  await bench.clock.advance(10);
  await talkOfRead(bench.script(answer));
  later(0, [...ENQ, 0x55, ...ENQ]);
  await bench.clock.advance(10);
  assert.equal(bench.talk, "NAK read ACK ACK NAK");
});

Deno.test("a late reply is acknowledged and not taken for the next one", async () => {
  const { bench, answer } = setUp();
  let late;
  bench.script(
    (command) => (late = bench.reply(command, { data: [9, 9] }), ACK),
    (command) => [...late, ...answer(command)],
  );
  assert.equal((await bench.read("N7:5")).kind, "timeout");
  assert.equal(await talkOfRead(bench), "read read ACK ACK");
});

Deno.test("a controller's own command is refused once, after our frame has its ACK", async () => {
  const { bench, reply } = setUp();
  const own = bench.reply({ dst: 1, src: 0, tns: 500 }, { cmd: 0x0f, data: [0xaa] });
  let ours;
  bench.script((command) => (ours = command, [...own, ...own, ...ACK]), () => [...ACK, ...reply(ours)]);
  assert.equal(await talkOfRead(bench), "read ACK ACK replies ACK");
  assert.match(bench.sent[3].hex, /^10 02 01 00 4F 10 10 F4 01 10 03/);
});

Deno.test("commands beyond the room for their refusals get a NAK", async () => {
  const { bench, later } = setUp();
  later(0, [1, 2, 3, 4, 5, 6].flatMap((tns) => bench.reply({ dst: 1, src: 0, tns }, { cmd: 0x0f })));
  await bench.clock.advance(100);
  assert.equal(bench.talk, "ACK replies ACK ACK ACK ACK NAK");
});

Deno.test("an echo of our own command is never an answer", async () => {
  const { bench } = setUp({ options: { station: 0 } });
  bench.plc.onBytes((bytes) => bench.plc.send(bytes));
  const { kind, reason } = await bench.write("N7:0", [1, 0]);
  assert.equal(kind, "timeout");
  assert.match(reason.en, /own bytes came back/);
  assert.equal(bench.talk.match(/write/g).length, 1);
});

Deno.test("a reply under the other check names that check", async () => {
  for (const [check, other] of [["crc", "bcc"], ["bcc", "crc"]]) {
    const { bench } = setUp({ options: { check } });
    bench.script((command) => [...ACK, ...encodeMessage(encodeBody(replyTo(command, { sts: 0 })), { check: other })]);
    assert.match((await bench.read("N7:0")).reason.en, new RegExp(`other check \\(try check: ${other}`));
  }
});

Deno.test("a write is sent again after a NAK that directly answers it", async () => {
  const { bench, answer } = setUp();
  assert.equal(await bench.script(nak, answer).write("N7:0", [1, 0]), undefined);
  assert.equal(bench.talk, "write write ACK");
});

Deno.test("a write is sent again after ENQ and NAK only with duplicate detection", async () => {
  for (const [duplicate_detection, talk] of [[false, "write ENQ"], [true, "write ENQ write ACK"]]) {
    const { bench, answer } = setUp({ options: { duplicate_detection } });
    const failure = await bench.script(silence, nak, answer).write("N7:0", [1, 0]);
    assert.equal(bench.talk, talk);
    assert.equal(failure === undefined, duplicate_detection);
    assert.notEqual(failure?.kind, "refused");
  }
});

Deno.test("a write in doubt still succeeds when its reply comes", async () => {
  const { bench, reply, later } = setUp();
  bench.script(silence, (command) => (later(400, reply(command)), NAK));
  assert.equal(await bench.write("N7:0", [1, 0]), undefined);
  assert.equal(bench.talk, "write ENQ ACK");
});

Deno.test("a NAK that an ACK or noise follows does not bring a write again", async () => {
  for (const follower of [ACK, [0x10, 0x46]]) {
    const { bench, reply, later } = setUp();
    bench.script((command) => (later(20, follower), later(600, reply(command)), NAK));
    assert.equal(await bench.write("N7:0", [1, 0]), undefined);
    assert.equal(bench.talk, "write ACK");
  }
});

Deno.test("a NAK that may answer an earlier ENQ does not bring a write again", async () => {
  const { bench } = setUp();
  await bench.script(silence, silence, silence, silence, nak).read("N7:0");
  await bench.write("N7:0", [1, 0]);
  assert.equal(bench.talk, "read ENQ ENQ ENQ write");
});
