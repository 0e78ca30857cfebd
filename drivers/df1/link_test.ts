import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { SimulatedClock } from "../../gateway/engineering/simulation/simulated_clock.ts";
import { plain } from "../../messages/message.ts";
import { bytesOf, testVectors } from "../../tests/support/skip.ts";
import { hexBytes } from "../hex.ts";
import { controllerOf, TestBench } from "./test_bench.ts";

const ACK = [0x10, 0x06];
const benchOf = (settings) => new TestBench(new SimulatedClock(), settings);

function answering(reply, settings) {
  const bench = benchOf(settings);
  return bench.script((command) => [...ACK, ...bench.reply(command, reply)]);
}

testVectors("df1.vectors.json", "the six published commands that the driver uses are sent exactly", async (vectors) => {
  const requests = {
    "slc-read-n7-0": (bench) => bench.read("N7:0", { length: 20 }),
    "slc-write-40-words": (bench, { values }) => bench.write("N40:0", new Uint8Array(Int16Array.from(values).buffer)),
    "slc-set-bit": (bench) => bench.write("N7:30/3", [1]),
    "diagnostic-status": (bench) => bench.ask((request) => bench.link.probe(bench.options, request)),
    "slc-write-bcc": (bench) => bench.write("N7:5", [0x49, 0x34]),
    "slc-read-bcc": (bench) => bench.read("N7:1"),
  };
  for (const [name, request] of Object.entries(requests)) {
    const vector = vectors.find((each) => each.name === name);
    const [station, , , , low, high] = bytesOf(vector.body);
    const bench = benchOf({ options: { station, check: vector.check }, firstTns: low | high << 8 });
    await request(bench, vector);
    assert.equal(bench.sent[0].hex, vector.hex, name);
  }
});

testVectors("df1.vectors.json", "the two published read replies give their values", async (vectors) => {
  for (const name of ["slc-reply-with-10-10-06", "plc5-read-ascii-address-reply"]) {
    const { hex, body, check, values } = vectors.find((each) => each.name === name);
    const [, station, , , low, high] = bytesOf(body);
    const bench = benchOf({ options: { station, check }, firstTns: low | high << 8 }).script(() => bytesOf(hex));
    const data = await bench.read("N7:0", { length: values.length * 2 });
    assert.deepEqual([...new Int16Array(bytesOf(data).buffer)], values);
  }
});

Deno.test("each kind of request becomes the command that the manuals give", async () => {
  const plc5 = { model: "plc5" };
  const cases = [
    [{}, "N7:0", 10, "A2 0A 07 89 00 00"],
    [{}, "N7:254", 2, "A2 02 07 89 FE 00"],
    [{}, "N7:255", 2, "A2 02 07 89 FF FF 00 00"],
    [{}, "N255:300", 2, "A2 02 FF FF 00 89 FF 2C 01 00"],
    [{}, "T4:0.ACC", 2, "A2 02 04 86 00 02"],
    [{}, "I:1.0", 2, "A2 02 01 8C 01 00"],
    [{}, "O:4.2", 2, "A2 02 00 8B 04 02"],
    [{ io: "image" }, "I:0.5", 2, "A2 02 01 83 05 00"],
    [{}, "F8:1", "00 00 7A 44", "AA 04 08 8A 01 00 00 00 7A 44"],
    [{}, "B3:2/5", "01", "AB 02 03 85 02 00 20 00 20 00"],
    [{}, "B3:2/5", "00", "AB 02 03 85 02 00 20 00 00 00"],
    [plc5, "N7:30", 20, "01 00 00 0A 00 07 00 07 1E 14"],
    [plc5, "B3:300", 2, "01 00 00 01 00 07 00 03 FF 2C 01 02"],
    [plc5, "T4:2.ACC", 2, "01 00 00 01 00 0F 00 04 02 02 02"],
    [plc5, "I:012/17", 2, "01 00 00 01 00 07 00 01 0A 02"],
    [plc5, "F8:1", "7A 44 00 00", "00 00 00 02 00 07 00 08 01 7A 44 00 00"],
    [plc5, "B3:2/5", "01", "26 07 00 03 02 FF FF 20 00"],
    [plc5, "B3:2/5", "00", "26 07 00 03 02 DF FF 00 00"],
  ];
  for (const [options, address, what, expected] of cases) {
    let sent;
    const bench = benchOf({ options }).script((command) => void (sent = hexBytes(command.data)));
    await (typeof what === "number" ? bench.read(address, { length: what }) : bench.write(address, bytesOf(what)));
    assert.equal(sent, expected, address);
  }
});

Deno.test("the monitor gets every frame in words", async () => {
  const bench = benchOf({ firstTns: 0x3ae4 }).simulate([controllerOf()]);
  await bench.read("N7:0", { length: 10 });
  assert.deepEqual(bench.sent.map(({ inWords }) => inWords), ["node 1: read 10 bytes from N7:0, TNS 3AE4", "ACK"]);
  assert.deepEqual(bench.notes, ["ACK", "node 1 replies: 10 bytes, TNS 3AE4"]);
});

Deno.test("the transaction number wraps, and no listener stays on the signal", async () => {
  const bench = benchOf({ firstTns: 0xffff }).simulate([controllerOf()]);
  const request = { signal: new AbortController().signal, timeoutMs: 1000 };
  for (let i = 0; i < 2; i++) {
    assert.equal(await bench.clock.settle(bench.link.probe(bench.options, request)), undefined);
  }
  assert.match(bench.sent[2].inWords, /TNS 0000/);
  assert.equal(getEventListeners(request.signal, "abort").length, 0);
});

Deno.test("a write is refused only when its status proves that nothing was done", async () => {
  const cases = [
    [{ sts: 0x10 }, "refused", undefined, /illegal command.*STS 10/],
    [{ sts: 0xf0, data: [0x1e] }, "refused", undefined, /protected \(STS F0, EXT STS 1E\)/],
    [{ sts: 0xb0 }, "refused", true, /download/],
    [{ sts: 0x02, src: 9 }, "timeout", undefined, /did not acknowledge/],
    [{ sts: 0x15 }, "timeout", undefined, /timed out/],
    [{ sts: 0x30 }, "timeout", undefined, /absent/],
    [{ sts: 0x40 }, "bad_frame", undefined, /hardware fault/],
    [{ sts: 0xd0 }, "bad_frame", undefined, /unknown status \(STS D0\)/],
    [{ sts: 0xf0 }, "bad_frame", undefined, /unknown extended/],
    [{ sts: 0xf0, data: [0x08] }, "bad_frame", undefined, /situation changed/],
  ];
  for (const [reply, kind, transient, words] of cases) {
    const failure = await answering(reply).write("N7:0", [1, 0]);
    assert.deepEqual([failure.kind, failure.transient], [kind, transient], failure.reason.en);
    assert.match(failure.reason.en, words);
  }
});

Deno.test("a reply of the wrong length, node, command or transaction gives no value", async () => {
  assert.match((await answering({ data: [1, 2, 3, 4] }).read("N7:0")).reason.en, /sent 4 bytes, not 2/);
  assert.match((await answering({ data: [1, 2], src: 5 }).read("N7:0")).reason.en, /node 5 replied/);
  assert.equal((await answering({ data: [1, 2], cmd: 0x46 }).read("N7:0")).kind, "timeout");
  assert.equal((await answering({ data: [1, 2], tns: 77 }).read("N7:0")).kind, "timeout");
  assert.equal(await answering({ data: [1, 2], dst: 10 }).read("N7:0"), "01 02");
});

Deno.test("a write that would reach other memory is refused before any byte is sent", async () => {
  const bench = benchOf({ options: { model: "micrologix" } });
  const writes = [["T4:0", 2], ["T4:0.ACC", 4], ["L9:0/3", 1], ["F8:0", 2], ["N7:0", 1], ["N7:0", 208], ["I:0.0", 2]];
  for (const [address, length] of writes) {
    assert.equal((await bench.write(address, new Uint8Array(length))).kind, "refused", address);
  }
  assert.equal(bench.talk, "");
});

Deno.test("a port that takes no bytes fails the request with its own reason", async () => {
  for (const duplex of ["full", "half"]) {
    const bench = benchOf({ options: { duplex } }).simulate([controllerOf({ duplex })]);
    bench.portFailure = { kind: "no_connection", reason: plain("unplugged") };
    assert.deepEqual(await bench.write("N7:0", [1, 0]), bench.portFailure);
    bench.portFailure = undefined;
    assert.equal(await bench.read("N7:0"), "00 00");
  }
});

Deno.test("the wrong check is named before the deadline", async () => {
  for (const duplex of ["full", "half"]) {
    for (const [check, right] of [["crc", "bcc"], ["bcc", "crc"]]) {
      for (const timeoutMs of [100, 1000]) {
        const bench = benchOf({ options: { check, duplex }, timeoutMs });
        bench.simulate([controllerOf({ check: right, duplex })]);
        assert.match((await bench.read("N7:0")).reason.en, new RegExp(`try check: ${right}`));
        assert.equal(bench.expired, false);
      }
    }
  }
});

Deno.test("an unknown mode refuses the status read, and still passes the probe", async () => {
  const data = [...bytesOf("00 EE 34 49 00"), ...new Uint8Array(13), 0x0c, 0, 0, 0, 0, 0];
  const failure = await answering({ data }).read("status:running", { length: 24 });
  assert.deepEqual([failure.kind, /mode code 0C/.test(failure.reason.en)], ["refused", true]);
  const bench = answering({ data });
  assert.equal(await bench.ask((request) => bench.link.probe(bench.options, request)), undefined);
});
