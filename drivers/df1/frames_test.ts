import assert from "node:assert/strict";
import * as fc from "fast-check";
import { bytesOf, testVectors } from "../../tests/support/skip.ts";
import { hexBytes } from "../hex.ts";
import { encodeMessage, encodePoll, FrameParser } from "./frames.ts";

const SEEDED = { seed: 1770, numRuns: 1000 };
const FULL_BCC = { check: "bcc", duplex: "full" };
const settings = fc.record({ check: fc.constantFrom("crc", "bcc"), duplex: fc.constantFrom("full", "half") });
const byte = fc.oneof(fc.constant(0x10), fc.constantFrom(1, 2, 3, 4, 5, 6, 0x15), fc.nat(255));
const bytes = (minLength, maxLength) =>
  fc.array(byte, { minLength, maxLength, size: "max" }).map((list) => new Uint8Array(list));

function parse(options, ...chunks) {
  const frames = [];
  const parser = new FrameParser(options, (frame) => frames.push(frame));
  for (const chunk of chunks) parser.push(chunk);
  parser.flush();
  return frames;
}

const kinds = (hex, options = FULL_BCC) => parse(options, bytesOf(hex)).map(({ kind }) => kind).join(" ");

testVectors("df1.vectors.json", "all 23 published frames are encoded and decoded exactly, or rejected", (vectors) => {
  const covered = { valid: 0, invalid: 0 };
  for (const { name, hex, check, body, valid, correctCheck } of vectors) {
    const frames = parse({ check, duplex: name.startsWith("half-duplex") ? "half" : "full" }, bytesOf(hex));
    assert.deepEqual(frames.map(({ kind }) => kind), [!valid ? "damaged" : body ? "message" : "poll"], name);
    const [{ station, body: decoded }] = frames;
    if (valid && body) assert.equal(hexBytes(decoded), body, name);
    const encoded = body ? encodeMessage(bytesOf(body), { check, station }) : encodePoll(station);
    assert.equal(hexBytes(encoded), valid ? hex : hex.slice(0, -correctCheck.length) + correctCheck, name);
    covered[valid ? "valid" : "invalid"]++;
  }
  assert.deepEqual(covered, { valid: 21, invalid: 2 });
});

Deno.test("the manual's examples of each check come out byte for byte", () => {
  const encode = (hex, envelope) => hexBytes(encodeMessage(bytesOf(hex), envelope));
  assert.equal(encode("08 09 06 00 10 04 03", { check: "bcc" }), "10 02 08 09 06 00 10 10 04 03 10 03 D2");
  assert.match(encode(`07 11 41 00 53 B9 ${"00 ".repeat(12)}`, { check: "crc" }), /10 03 6B 4C$/);
  assert.match(encode("11 07 01 00 41 00 12 00 0C", { check: "crc", station: 0x11 }), /^10 01 11 10 02 .* CF 40$/);
});

Deno.test("a poll's station is stuffed and its BCC is not", () => {
  assert.equal(hexBytes(encodePoll(0x10)), "10 05 10 10 F0");
  assert.equal(hexBytes(encodePoll(0xf0)), "10 05 F0 10");
  const polls = parse({ check: "crc", duplex: "half" }, bytesOf("10 05 F0 10 10 05 10 10 F0 10 05 11 00"));
  assert.deepEqual(polls.map(({ kind, station }) => station ?? kind), [0xf0, 0x10, "damaged"]);
});

Deno.test("a check byte of 10 is not stuffed", () => {
  assert.equal(kinds("10 02 F0 00 00 00 00 00 10 03 10 10 06"), "message ack");
});

Deno.test("embedded responses are reported and leave the frame whole", () => {
  assert.equal(kinds("10 02 08 09 10 06 06 00 10 10 10 15 04 03 10 03 D2"), "ack nak message");
});

Deno.test("frames that are short, long, cut or broken into are damaged", () => {
  assert.equal(kinds("10 02 01 FF 10 03 00"), "damaged");
  assert.equal(kinds(`10 02 ${"00 ".repeat(300)} 10 03 00`), "damaged noise");
  assert.equal(kinds("10 02 08 09"), "damaged");
  assert.equal(kinds("10 02 08 09 10 05"), "damaged");
  assert.equal(kinds("10 02 08 10 02 08 09 06 00 02 04 03 10 03 E0"), "damaged message");
  assert.equal(kinds("FF 10 10 06 10 0F"), "noise ack noise");
});

Deno.test("any body comes back as it was sent", () => {
  fc.assert(
    fc.property(settings, bytes(6, 251), byte, (options, body, number) => {
      const station = options.duplex === "half" ? number : undefined;
      const raw = encodeMessage(body, { ...options, station });
      assert.deepEqual(parse(options, raw), [{ kind: "message", body, station, raw }]);
    }),
    SEEDED,
  );
});

Deno.test("the parser gives the same frames however the bytes are split", () => {
  const pieces = fc.array(fc.tuple(fc.boolean(), bytes(6, 40)), { maxLength: 8 });
  fc.assert(
    fc.property(settings, pieces, fc.integer({ min: 1, max: 20 }), (options, parts, size) => {
      const stream = new Uint8Array(
        parts.flatMap(([framed, part]) => [...framed ? encodeMessage(part, options) : part]),
      );
      const chunks = Array.from({ length: stream.length / size + 1 }, (_, i) => stream.slice(i * size, (i + 1) * size));
      assert.deepEqual(parse(options, ...chunks), parse(options, stream));
    }),
    SEEDED,
  );
});

Deno.test("on any bytes the parser holds a bounded number and reports every one", () => {
  const runs = fc.array(fc.tuple(bytes(1, 6), fc.constantFrom(1, 1, 700)), { maxLength: 12 });
  fc.assert(
    fc.property(settings, runs, (options, parts) => {
      let unreported = 0;
      const parser = new FrameParser(options, ({ raw }) => unreported -= raw.length);
      for (const [part, times] of parts) {
        for (let i = 0; i < times; i++) {
          unreported += part.length;
          parser.push(part);
          assert.ok(parser.pendingBytes <= 524 && parser.pendingBytes === unreported);
        }
      }
    }),
    { ...SEEDED, numRuns: 300 },
  );
});

Deno.test("after any rubbish, at most one good frame is lost", () => {
  const body = bytesOf("00 01 4F 00 E4 3A 10 06");
  fc.assert(
    fc.property(settings, bytes(0, 300), (options, rubbish) => {
      const frame = encodeMessage(body, options);
      assert.deepEqual(parse(options, rubbish, frame, frame).at(-1).body, body);
    }),
    SEEDED,
  );
});
