import assert from "node:assert/strict";
import { deflateSync, gzipSync } from "node:zlib";
import * as fc from "fast-check";
import sparkplug from "sparkplug-payload";
import { bytesOf } from "../../../tests/support/skip.ts";
import { decodePayload, encodePayload, TYPES, valueOf } from "./payload.ts";
import { formatTopic, parseTopic } from "./topics.ts";

const theirs = sparkplug.get("spBv1.0");
const VALUES = [
  ["Int8", -1],
  ["Int16", -87],
  ["Int32", -(2 ** 31)],
  ["Int64", -5],
  ["Int64", 4_294_967_295],
  ["UInt8", 0],
  ["UInt16", 65_535],
  ["Float", 1.5],
  ["Double", -0.1],
  ["Boolean", false],
  ["String", ""],
  ["String", "보일러 ".repeat(3000)],
  ["Int16", null],
];

Deno.test("a death has the bytes that the specification gives it", () => {
  const bytes = encodePayload({ metrics: [{ name: "bdSeq", datatype: TYPES.Int64, value: 7 }] });
  assert.deepEqual(bytes, bytesOf("12 0B 0A 05 62 64 53 65 71 20 04 58 07"));
});

Deno.test("sparkplug-payload reads every type that is written, with zeros, flags and properties", () => {
  const properties = { Quality: { datatype: TYPES.Int32, value: 0 }, engUnit: { datatype: TYPES.String, value: "℃" } };
  const metrics = VALUES.map(([type, value], alias) => (
    { name: `m${alias}`, alias, timeMs: 1.8e12, datatype: TYPES[type], value, historical: true, properties }
  ));
  const read = theirs.decodePayload(encodePayload({ timeMs: 1.8e12, seq: 0, metrics }));
  assert.deepEqual([Number(read.timestamp), Number(read.seq)], [1.8e12, 0]);
  assert.deepEqual(read.metrics.map(({ type, value }) => [type, type === "Int64" ? Number(value) : value]), VALUES);
  const [{ alias, isHistorical, properties: { Quality, engUnit } }] = read.metrics;
  assert.deepEqual([Number(alias), isHistorical, Quality.value, engUnit.value], [0, true, 0, "℃"]);
});

Deno.test("what sparkplug-payload writes is read, its UInt32 too, and a data set has no value", () => {
  const values = [...VALUES, ["UInt32", 4_000_000_000]];
  const set = { numOfColumns: 1, types: ["Int8"], columns: ["a"], rows: [[1]] };
  const metrics = [...values, ["DataSet", set]].map(([type, value]) => ({ name: type, type, value }));
  const read = decodePayload(theirs.encodePayload({ timestamp: 5, seq: 255, uuid: "skipped", metrics }));
  assert.deepEqual([read.timeMs, read.seq], [5, 255]);
  assert.deepEqual(read.metrics.map((metric) => [metric.name, valueOf(metric)]), [...values, ["DataSet", undefined]]);
});

Deno.test("a value with no type takes the birth's, and a narrow negative its sign", () => {
  const [narrow, wide] = decodePayload(bytesOf("12 04 50 A9 FF 03  12 06 50 A9 FF FF FF 0F")).metrics;
  assert.deepEqual([valueOf(narrow, TYPES.Int16), valueOf(wide, TYPES.Int16)], [-87, -87]);
  assert.equal(valueOf(narrow, TYPES.UInt16), 0xffa9);
});

Deno.test("any bytes give a payload or a syntax error", () => {
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => {
      try {
        assert.ok(Array.isArray(decodePayload(Uint8Array.of(0x12, bytes.length, ...bytes)).metrics));
      } catch (error) {
        assert.ok(error instanceof SyntaxError, error);
      }
    }),
    { seed: 1, numRuns: 2000 },
  );
});

Deno.test("topics are read as they are written, and others are not", () => {
  const topic = { group: "plant", kind: "DDATA", node: "cab1", device: "plc1" };
  assert.equal(formatTopic(topic), "spBv1.0/plant/DDATA/cab1/plc1");
  assert.deepEqual(parseTopic(formatTopic(topic)), topic);
  for (const text of ["spBv1.0/STATE/scada", "spBv1.0/g/DDATA/n", "spBv1.0/g/NDATA/n/d", "x/g/NDATA/n"]) {
    assert.equal(parseTopic(text), undefined);
  }
});

Deno.test("a compressed payload is read as the one inside it, or refused", () => {
  const plain = theirs.encodePayload({ timestamp: 5, seq: 3, metrics: [{ name: "a", type: "Int32", value: 999 }] });
  const wrapped = (body) => theirs.encodePayload({ uuid: "SPBV1.0_COMPRESSED", body, metrics: [] });
  for (const pack of [deflateSync, gzipSync]) {
    assert.deepEqual(decodePayload(wrapped(pack(plain))), decodePayload(plain));
  }
  const bodies = [plain, gzipSync(new Uint8Array(2 ** 25 + 1)), gzipSync(wrapped(gzipSync(plain)))];
  for (const body of bodies) assert.throws(() => decodePayload(wrapped(body)), /SyntaxError: .*compressed/);
});
