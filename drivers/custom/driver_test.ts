import assert from "node:assert/strict";
import * as fc from "fast-check";
import { english } from "../../tests/support/english.ts";
import { customLoopback } from "../../tests/support/protocols.ts";
import { asciiBytes, asciiText } from "../ascii.ts";
import { hexBytes } from "../hex.ts";
import { customDriver } from "./driver.ts";
import { SHIPPED_PROTOCOLS } from "./shipped.ts";

const text = (text) => ({ kind: "constant", text });
const CR = text("<CR>");
const floats = (bytes) => Array.from({ length: bytes.length / 8 }, (_, n) => Buffer.from(bytes).readDoubleBE(n * 8));

function floatBytes(value) {
  const bytes = Buffer.alloc(8);
  bytes.writeDoubleBE(value);
  return bytes;
}

/** How a request ends when these characters come, one by one. */
async function answered(loop, { request, reply }) {
  loop.joined = false;
  const done = request();
  for (const byte of asciiBytes(reply)) loop.toHost(Uint8Array.of(byte));
  loop.wait();
  return english(await done);
}

function meter(reply, port = {}) {
  return customLoopback({ encoding: "decimal", ports: { v: port }, read: { request: [text("R"), CR], reply } });
}

Deno.test("decimal text is read in the forms that scales send, and nothing else is", async () => {
  const loop = meter([text("="), "data", text(" kg"), CR]);
  const read = (number) => answered(loop, { request: () => loop.read("v", 8), reply: `=${number} kg\r` });
  for (const [number, value] of [["12.5", 12.5], ["  -3", -3], ["+  0012.30", 12.3], ["1.5E+02", 150], ["-0", 0]]) {
    assert.deepEqual(floats(await read(number)), [value], number);
  }
  for (const number of ["", "-", "1.2.3", "12a", "1 2", "1e999", "-----", "9".repeat(40)]) {
    assert.ok((await read(number)).kind, number);
  }
});

Deno.test("a number that its port's type cannot hold is no value", async () => {
  const loop = meter([text("="), "data", CR], { type: "int16" });
  for (const reply of ["=32768\r", "=1.5\r"]) {
    assert.ok((await answered(loop, { request: () => loop.read("v", 2), reply })).kind);
  }
});

Deno.test("the tail of a damaged reply with no head and no check is not taken for a value", async () => {
  const loop = meter(["data", CR]);
  assert.deepEqual(floats(await answered(loop, { request: () => loop.read("v", 8), reply: "123.4\r" })), [123.4]);
  assert.ok((await answered(loop, { request: () => loop.read("v", 8), reply: "1?3.4\r" })).kind);
});

Deno.test("a read with no address gives the whole port, value by value", async () => {
  const loop = meter([text("="), { kind: "data", separator: "," }, CR], { count: 3, first: 1 });
  const { alignBytes, maxBytes } = customDriver.limits("v", loop.device.options);
  assert.deepEqual([alignBytes, maxBytes, loop.point("V:3").offset], [24, 24, 16]);
  const values = await answered(loop, { request: () => loop.read("v:1", 24), reply: "=1,-2.5,30\r" });
  assert.deepEqual(floats(values), [1, -2.5, 30]);
});

Deno.test("a status in text refuses a reply, with its meaning", async () => {
  const status = { kind: "status", encoding: "text", ok: "ST", codes: { OL: "overload" } };
  const loop = meter([status, text(","), "data", CR]);
  assert.deepEqual(await answered(loop, { request: () => loop.read("v", 8), reply: "OL,999\r" }), {
    kind: "refused",
    reason: "the device answered: overload (code OL)",
  });
});

Deno.test("an error reply with no code is known by its name", async () => {
  const read = { request: [text("R"), CR], reply: [text("ST,"), "data", CR] };
  const loop = customLoopback({ encoding: "decimal", ports: { v: {} }, read, errors: { overload: [text("OL"), CR] } });
  const { reason } = await answered(loop, { request: () => loop.read("v", 8), reply: "OL\r" });
  assert.equal(reason, "the device answered with its error reply: overload");
});

const SETTER = {
  encoding: "decimal",
  ports: { limit: {} },
  read: { request: [text("R"), CR], reply: [text("="), "data", CR] },
  write: {
    request: [text("W"), { kind: "data", size: 6, decimals: 1, plus: true }, CR],
    reply: [text("="), "data", CR],
    error: [text("E"), { kind: "status", size: 1, codes: { 1: "locked" } }, CR],
  },
};

Deno.test("a decimal write is padded, is declined if it does not fit, and needs its own value echoed", async () => {
  const loop = customLoopback(SETTER);
  assert.equal(await loop.write("limit", floatBytes(12.34)), undefined);
  assert.equal(asciiText(loop.requests[0]), "W+012.3\r");
  assert.match((await loop.write("limit", floatBytes(1000))).reason.en, /1000 does not fit/);
  assert.equal(loop.requests.length, 1);
  assert.equal(
    (await answered(loop, { request: () => loop.write("limit", floatBytes(5)), reply: "=6\r" })).kind,
    "timeout",
  );
});

Deno.test("a write that rounds to zero from below is confirmed by its echo", async () => {
  const loop = customLoopback(SETTER);
  for (const reply of ["=-000.0\r", "=+000.0\r"]) {
    assert.equal(await answered(loop, { request: () => loop.write("limit", floatBytes(-0.04)), reply }), undefined);
  }
});

Deno.test("only a listed code proves that a write did nothing", async () => {
  const loop = customLoopback(SETTER);
  const kindAfter = async (reply) =>
    (await answered(loop, { request: () => loop.write("limit", floatBytes(5)), reply })).kind;
  assert.deepEqual([await kindAfter("E1\r"), await kindAfter("E7\r")], ["refused", "bad_frame"]);
});

Deno.test("a text that holds its own terminator is not written", async () => {
  const data = { kind: "data", encoding: "text" };
  const loop = customLoopback({
    ports: { label: { type: "string", length: 6 } },
    read: { request: [text("R;")], reply: [text("="), data, text(";")] },
    write: { request: [text("W"), data, text(";")], reply: [text("OK")] },
  });
  assert.equal(await loop.write("label", asciiBytes("ab\0\0\0\0")), undefined);
  assert.equal(asciiText(await loop.read("label", 6)), "ab\0\0\0\0");
  assert.equal((await loop.write("label", asciiBytes("a;R;\0\0"))).kind, "refused");
});

Deno.test("lengths, an address plus size, bit positions and a CRC by its parameters go both ways", async () => {
  const head = [{ kind: "constant", hex: "AA" }, { kind: "length", of: "frame" }];
  const check = { kind: "check", crc: { width: 8, polynomial: 7 } };
  const address = { kind: "address", unit: "bytes", add: 0x100, size: 4, encoding: "hex" };
  const loop = customLoopback({
    byte_order: "low-first",
    ports: { w: { count: 100, first: 1 } },
    read: { request: [...head, text("R"), address, "address_plus_size", check], reply: [...head, "data", check] },
    write_bit: { request: [...head, text("B"), address, "bit_position", "bit_value", check], reply: [...head, check] },
  });
  assert.equal(await loop.write("w:3.9", [1]), undefined);
  assert.deepEqual(await loop.read("w:2", 4), [0, 0, 0, 2]);
  assert.deepEqual(loop.requests.map((frame) => hexBytes(frame.subarray(0, -1))), [
    "AA 0A 42 30 36 30 31 09 01",
    "AA 09 52 30 34 30 31 04",
  ]);
  assert.match(loop.point("w:3").readOnly.en, /no write for the port w/);
});

Deno.test("an address that the protocol does not have says what to try", () => {
  const loop = customLoopback("ab-plc5");
  assert.deepEqual(loop.point("n7:3/4"), { area: "N7", offset: 6, type: "bool", bit: 4 });
  assert.throws(() => loop.point("T4:0"), /not an address of the protocol ab-plc5 \(try N3:0, B3:0, F3:0\)/);
  assert.throws(() => loop.point("N7:1000"), /try N7:0 to N7:999/);
  assert.throws(() => loop.point("N1:0"), /try N3 to N999/);
  assert.throws(() => loop.point("N7:0/16"), /try N7:0\/0 to N7:0\/15/);
  assert.throws(() => loop.point("F8:0/1"), /bit of a float32/);
  assert.throws(() => customLoopback("ab-plc5", { station: 255 }), /no station 255 \(try 0 to 254\)/);
});

Deno.test("no bytes make the driver or the simulator throw, and one wrong byte never gives a wrong value", async () => {
  for (
    const [name, address] of Object.keys(SHIPPED_PROTOCOLS).map((
      name,
      n,
    ) => [name, ["N7:0", "setpoint:0", "D0", "holding:0"][n]])
  ) {
    const loop = customLoopback(name);
    loop.joined = false;
    loop.memory(address, 6).set([16, 3, 13, 126, 2, 255]);
    const property = fc.asyncProperty(fc.uint8Array(), fc.nat(), fc.nat(255), async (noise, at, byte) => {
      const done = loop.read(address, 6);
      loop.toDevice(loop.requests.at(-1));
      const reply = loop.replies.at(-1);
      loop.toHost(reply.with(at % reply.length, byte));
      loop.toDevice(noise);
      loop.wait();
      const result = await done;
      if (!result.kind) assert.deepEqual(result, [16, 3, 13, 126, 2, 255]);
      loop.toHost(noise);
    });
    await fc.assert(property, { seed: 1, numRuns: 500 });
  }
});
