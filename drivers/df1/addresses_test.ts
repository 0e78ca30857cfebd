import assert from "node:assert/strict";
import { addressOf, limits, locate } from "./addresses.ts";
import { parseOptions } from "./options.ts";
import { optionsOf, pointOf } from "./test_bench.ts";

const slc = optionsOf();
const micrologix = optionsOf({ model: "micrologix" });
const plc5 = optionsOf({ model: "plc5" });
const image = optionsOf({ io: "image" });

const GOOD = [
  ["N7:0", slc, "N7 0 int16"],
  [" $n7:300 ", slc, "N7 600 int16"],
  ["N7:2/15", slc, "N7 4/15 bool"],
  ["F8:3", slc, "F8 12 float32"],
  ["B3:0", slc, "B3 0 uint16"],
  ["B3/37", slc, "B3 4/5 bool"],
  ["L9:1", micrologix, "L9 4 int32"],
  ["L9:1/20", micrologix, "L9 6/4 bool read-only"],
  ["T4:1", slc, "T4 6 uint16 read-only"],
  ["T4:1.PRE", slc, "T4 8 int16"],
  ["C5:1.acc", plc5, "C5 10 int16"],
  ["R6:0.LEN", slc, "R6 2 int16"],
  ["R6:0.POS", slc, "R6 4 int16"],
  ["R6:2.0", slc, "R6 12 uint16 read-only"],
  ["R6:2.1/0", slc, "R6 14/0 bool"],
  ["R6:0.FD", slc, "R6 0/8 bool"],
  ["C5:0.UN", slc, "C5 0/11 bool"],
  ["T4:0.DN", slc, "T4 0/13 bool"],
  ["T4:0/DN", slc, "T4 0/13 bool"],
  ["T4:0/13", plc5, "T4 0/13 bool read-only"],
  ["ST10:1", slc, "ST10 84 string"],
  ["ST10:1.LEN", slc, "ST10 84 int16 read-only"],
  ["A11:2", slc, "A11 4 string"],
  ["D12:1", plc5, "D12 2 bcd16"],
  ["S:1/5", slc, "S2 2/5 bool"],
  ["S2:1/5", slc, "S2 2/5 bool"],
  ["I:1.0/3", slc, "I1:1 0/3 bool read-only"],
  ["I1:1/3", slc, "I1:1 0/3 bool read-only"],
  ["I:1/19", slc, "I1:1 2/3 bool read-only"],
  ["O:4.2", slc, "O0:4 4 uint16"],
  ["O:0.5/1", image, "O0 10/1 bool"],
  ["I:012/17", plc5, "I1 20/15 bool read-only"],
  ["O:277", plc5, "O0 382 uint16"],
  ["status:mode", slc, "status 4 string read-only"],
];

Deno.test("every address form gives its area, offset, bit and type", () => {
  for (const [address, device, expected] of GOOD) {
    const { area, offset, bit, type, readOnly } = pointOf(address, device);
    const found = `${area} ${offset}${bit === undefined ? "" : `/${bit}`} ${type}${readOnly ? " read-only" : ""}`;
    assert.equal(found, expected, address);
  }
});

Deno.test("a point's address leads back to the point", () => {
  for (const [address, device] of GOOD) {
    const point = pointOf(address, device);
    const again = pointOf(addressOf(point, device), device);
    assert.deepEqual({ ...again, strideBytes: 0 }, { ...point, strideBytes: 0 }, address);
  }
});

Deno.test("a count of members steps from element to element", () => {
  const strides = ["T4:0.ACC", "C5:0.DN", "ST9:0.LEN", "N7:0"].map((address) => pointOf(address, slc).strideBytes);
  assert.deepEqual(strides, [6, 6, 84, undefined]);
});

Deno.test("a bad address says what to try", () => {
  assert.equal(locate("N7:x", slc).problem.en, '"N7:x" is not a DF1 address (try N7:0)');
  const bad = [
    [slc, "N7 N:0 X7:0 N0:0 N2:1 I7:0 S3:0 N1000:0 N7:65536 N7:-1 N7:0/16 N7:0/DN N7:0.1 N7/3 F8:0/1 L9:0 B3/X"],
    [slc, "T4:0.POS T4:0.3 T4:0/PRE T4:0.DN/1 T4:0.ACC/DN T4:0/16 ST9:0/1 A9:0.LEN I:31 I:1.256 I:1.0/16 I:1.X"],
    [plc5, "I:018 I:012/8 I:012/20 I:300 I:1.0 L9:0"],
    [micrologix, "L9:0/32"],
    [image, "I:1.0"],
    [optionsOf({ max_read_bytes: 82 }), "ST9:0"],
  ];
  for (const [device, addresses] of bad) {
    for (const address of addresses.split(" ")) {
      assert.match(locate(address, device).problem?.en ?? "", /\(.+\)$/, address);
    }
  }
});

Deno.test("a read holds whole elements, up to the model's size", () => {
  const most = (device) => ["N7", "F8", "T4", "ST9"].map((area) => limits(area, device).maxBytes);
  assert.deepEqual(most(slc), [236, 236, 234, 168]);
  assert.deepEqual(most(micrologix), [206, 204, 204, 168]);
  assert.deepEqual(most(plc5), [244, 244, 240, 168]);
  assert.deepEqual(most(optionsOf({ max_read_bytes: 82 })).slice(0, 3), [82, 80, 78]);
});

Deno.test("only a PLC-5 keeps a float's high word first", () => {
  assert.deepEqual([slc, plc5].map((device) => limits("F8", device).wordOrder), ["low-first", "high-first"]);
});

Deno.test("options that do not fit the model are refused", () => {
  assert.match(parseOptions({ max_read_bytes: 244 }).problem.en, /try 236/);
  assert.match(parseOptions({ model: "plc5", io: "image" }).problem.en, /PLC-5/);
  assert.match(parseOptions({ ack_timeout: 0 }).problem.en, /ack_timeout/);
});
