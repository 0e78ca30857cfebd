import assert from "node:assert/strict";
import * as fc from "fast-check";
import { bytesOf } from "../../../tests/support/skip.ts";
import { english } from "../../../tests/support/english.ts";
import { codecsOf, encodeWrite } from "./codec.ts";

const REGISTERS = { cellBytes: 2, byteOrder: "high-first", wordOrder: "high-first" };
const LITTLE_WORDS = { cellBytes: 2, byteOrder: "low-first", wordOrder: "low-first" };
const LITTLE_BYTES = { ...LITTLE_WORDS, cellBytes: 1 };

function tagOf({ limits = REGISTERS, point, ...keys }) {
  const tag = { name: "d.t", point: { area: "a", offset: 0, ...point }, ...keys };
  const codec = codecsOf({ a: limits })(tag);
  return {
    read: (hex) => codec.decode(bytesOf(`EE EE ${hex}`), 2),
    write: (value) => english(encodeWrite(value, { tag, codec })),
  };
}

// The bytes of the numbers are those of Python's struct.pack, rearranged by hand for each order.
const KNOWN = [
  [{ type: "int8" }, -2, "00 FE"],
  [{ type: "uint8", limits: LITTLE_BYTES }, 200, "C8"],
  [{ type: "int16" }, -12_345, "CF C7"],
  [{ type: "uint16", byteOrder: "low-first" }, 0x1234, "34 12"],
  [{ type: "int24", limits: LITTLE_BYTES }, -2, "FE FF FF"],
  [{ type: "uint24" }, 0x123456, "00 12 34 56"],
  [{ type: "int32" }, -123_456_789, "F8 A4 32 EB"],
  [{ type: "uint32", wordOrder: "low-first" }, 0xf1234567, "45 67 F1 23"],
  [{ type: "uint32", limits: LITTLE_WORDS }, 0x01020304, "04 03 02 01"],
  [{ type: "uint32", limits: LITTLE_BYTES, byteOrder: "high-first" }, 0x01020304, "01 02 03 04"],
  [{ type: "float32" }, 123.456, "42 F6 E9 79"],
  [{ type: "float32", wordOrder: "low-first" }, 123.456, "E9 79 42 F6"],
  [{ type: "float32", byteOrder: "low-first" }, 123.456, "F6 42 79 E9"],
  [{ type: "float32", wordOrder: "low-first", byteOrder: "low-first" }, 123.456, "79 E9 F6 42"],
  [{ type: "float64" }, Math.PI, "40 09 21 FB 54 44 2D 18"],
  [{ type: "float64", wordOrder: "low-first" }, Math.PI, "2D 18 54 44 21 FB 40 09"],
  [{ type: "bcd16" }, 9051, "90 51"],
  [{ type: "int16", scale: 0.1 }, 0.3, "00 03"],
  [{ type: "uint16", scale: 0.01, offset: -273.15 }, 20.05, "72 88"],
  [{ type: "int16", scale: -2 }, 6, "FF FD"],
  [{ type: "float32", scale: 3 }, 0.3, "3D CC CC CD"],
  [{ type: "string", point: { text: { capacity: 4 } } }, "ABC", "41 42 43 00"],
  [{ type: "string", byteOrder: "low-first", point: { text: { capacity: 4 } } }, "ABC", "42 41 00 43"],
  [
    { type: "string", limits: LITTLE_WORDS, point: { text: { capacity: 4, counted: true, swapped: true } } },
    "ABC",
    "03 00 42 41 00 43",
  ],
];

Deno.test("every type and order reads and writes its known bytes", () => {
  for (const [keys, value, hex] of KNOWN) {
    const { read, write } = tagOf(keys);
    assert.equal(read(hex), value, JSON.stringify(keys));
    assert.deepEqual(write(value), { bytes: bytesOf(hex), value }, JSON.stringify(keys));
  }
});

Deno.test("a bit is counted from the low end of its word, in either byte order", () => {
  const setBits = (limits) =>
    [...Array(16).keys()].filter((bit) => tagOf({ type: "bool", limits, point: { bit } }).read("80 02"));
  assert.deepEqual([setBits(REGISTERS), setBits(LITTLE_WORDS)], [[1, 15], [7, 9]]);
});

Deno.test("bytes that hold no value give none, and Korean text is read in both encodings", () => {
  assert.ok(Number.isNaN(tagOf({ type: "bcd16" }).read("12 3A")));
  for (const hex of ["7F C0 00 00", "FF 80 00 00"]) {
    assert.ok(!Number.isFinite(tagOf({ type: "float32", scale: 2 }).read(hex)));
  }
  assert.equal(
    tagOf({ type: "string", point: { text: { capacity: 2, counted: true } } }).read("00 03 41 42"),
    undefined,
  );
  const text = tagOf({ type: "string", point: { text: { capacity: 6 } } });
  assert.deepEqual(["EC 88 98 EC 9C 84", "BC F6 C0 A7 00 00"].map(text.read), ["수위", "수위"]);
});

Deno.test("a value that does not fit is refused, and never wrapped, cut or rounded past a limit", () => {
  for (
    const [keys, value, problem] of [
      [{ type: "uint16" }, 65_536, /0 to 65535/],
      [{ type: "int16" }, -32_769, /-32768 to 32767/],
      [{ type: "int16", scale: 0.1 }, 3276.8, /-3276.8 to 3276.7/],
      [{ type: "bcd16" }, 10_000, /0 to 9999/],
      [{ type: "int32" }, 1.5, /not a whole number/],
      [{ type: "float32" }, 1e39, /too large/],
      [{ type: "float64" }, NaN, /takes a number/],
      [{ type: "uint16" }, "1", /takes a number/],
      [{ type: "bool" }, "false", /true or false/],
      [{ type: "uint16", min: 5 }, 4, /below the minimum/],
      [{ type: "uint16", scale: 10, max: 96 }, 96, /100 is above the maximum/],
      [{ type: "string", point: { text: { capacity: 2 } } }, "ABC", /holds 2/],
      [{ type: "string", point: { text: { capacity: 8 } } }, "수위", /only ASCII/],
    ]
  ) assert.match(tagOf(keys).write(value).problem, problem);
});

Deno.test("writing back what was read gives the same bytes", () => {
  const order = fc.constantFrom("high-first", "low-first");
  const sizes = { int16: 2, uint16: 2, int32: 4, uint32: 4, float32: 4, float64: 8 };
  const layouts = fc.record({
    type: fc.constantFrom(...Object.keys(sizes)),
    wordOrder: order,
    byteOrder: order,
    scale: fc.constantFrom(1, 0.1, 0.001, 100 / 4095, -2.5, 60),
    offset: fc.constantFrom(0, -273.15, 4),
  });
  const roundTrip = fc.property(layouts, fc.uint8Array({ minLength: 8, maxLength: 8 }), (keys, random) => {
    const { read, write } = tagOf(keys.type.startsWith("float") ? { ...keys, scale: 1, offset: 0 } : keys);
    const bytes = random.slice(0, sizes[keys.type]);
    const value = read(bytes.toHex());
    fc.pre(Number.isFinite(value) && value !== 0);
    assert.deepEqual(write(value), { bytes, value });
  });
  fc.assert(roundTrip, { seed: 1, numRuns: 5000 });
});
