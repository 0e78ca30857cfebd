import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parse } from "yaml";
import { SHIPPED_PROTOCOLS } from "../../../drivers/custom/shipped.ts";
import { reportOn } from "../../../tests/support/protocols.ts";
import { formatProblem } from "../../formats/config/problems.ts";

const STX = { kind: "constant", hex: "02" };
const SUM = { kind: "check", algorithm: "sum" };
const problemsOf = (source) => reportOn(source).problems.map(formatProblem);

/** A protocol that works, with some of it replaced. */
function changed({ request = [STX, "address", "size", SUM], reply = [STX, "data", SUM], port = {}, ...top }) {
  return { ports: { w: { count: 100, ...port } }, read: { request, reply }, ...top };
}

Deno.test("every shipped protocol compiles, under its own name, and has examples that hold", () => {
  for (const [name, text] of Object.entries(SHIPPED_PROTOCOLS)) {
    assert.deepEqual([problemsOf(name), reportOn(name).protocol.name], [[], name]);
    assert.ok(parse(text).examples.length > 0);
  }
  assert.deepEqual(problemsOf(changed({})), []);
});

const REFUSED = [
  [{ reply: [STX, { kind: "data", encoding: "decimal" }] }, /the end of data cannot be found/],
  [{ reply: [STX, "data", "any"] }, /the end of any cannot be found/],
  [{ reply: [STX, { kind: "data", encoding: "decimal" }, STX] }, /end of each value .* cannot be found/],
  [{ reply: [{ ...STX, checked: false }, SUM, "data"] }, /this check covers nothing/],
  [{ port: { count: 300 } }, /the address 2\d\d of the port w is too large for this field, which carries 0 to 255/],
  [{ port: { count: 256, max_read: 256 } }, /the size 256 of the port w is too large/],
  [{ request: ["station", "address", "size"], stations: { max: 300 } }, /the station 300 is too large/],
  [{ request: [STX], port: { count: 2000 } }, /longer than the limit of 2048 bytes/],
  [{ port: { count: 4_000_000 } }, /larger than the limit/],
  [{ reply: [STX] }, /needs a data field/],
  [{ request: [STX, "sequence"] }, /must come back/],
  [{ request: [STX, "and_mask"] }, /and_mask has no value here/],
  [{ request: [STX, "port"] }, /the port w has no code/],
  [{ ports: { a: {}, b: {} } }, /cannot tell a from other ports/],
  [{ ports: { a: { code: 1 }, b: { code: 1 } }, request: ["port"] }, /same code/],
  [{ write: { request: [STX, "data"], reply: [STX] } }, /needs an address field/],
  [{ write_bit: { request: ["address", "bit_value"], reply: [STX] } }, /needs and_mask and or_mask/],
  [{ request: [{ ...STX, multiply: 2 }] }, /multiply means nothing in a field of kind constant/],
  [{ request: [{ kind: "adress" }] }, /"adress" is not known/],
  [{ request: [{ kind: "check", algorithm: "crc32", size: 2 }] }, /32 bits, which do not fit/],
  [{ request: Array(65).fill("station") }, /at most 64 fields/],
  [{ address_form: "(a+)+$" }, /is not an address form/],
];

Deno.test("a protocol that cannot work is refused with the reason", () => {
  for (const [change, reason] of REFUSED) {
    assert.match(problemsOf(changed(change)).join("\n"), reason);
    assert.equal(reportOn(changed(change)).option, undefined);
  }
});

Deno.test("no English sentence is left of those reasons on the Korean page", () => {
  const reasons = REFUSED.flatMap(([change]) => reportOn(changed(change)).problems.map(({ messageKo }) => messageKo));
  assert.deepEqual(reasons.filter((reason) => !reason || /\b[a-z]+ [a-z]+ [a-z]+\b/.test(reason)), []);
});

Deno.test("a mistake is reported at its own line and column", () => {
  const text = "protocol: p\nports: { w: {} }\nread:\n  request: [station]\n  reply:\n    - data\n    - kind: any\n";
  assert.match(problemsOf(text).join("\n"), /^p\.yaml:7:7 read\.reply: the end of any cannot be found/);
});

Deno.test("an example that does not hold names its first wrong byte, or what it means instead", () => {
  const problemOf = (example) => problemsOf(changed({ examples: { request: "02 05 01 08", ...example } })).join();
  assert.equal(problemOf({ reply: "02 00 07 09", address: "w:5", values: [7] }), "");
  assert.match(problemOf({ reply: "02 00 07 0A" }), /byte 4 .* the field check holds 0x0A, and should hold 0x09/);
  assert.match(problemOf({ request: "03 05" }), /byte 1 .* 03 \(<ETX>\) stands where the field constant has 02/);
  assert.match(problemOf({ reply: "02 00" }), /byte 3 .* end before the field data/);
  assert.match(problemOf({ reply: "02 00 07 09 0D" }), /byte 5 .* the frame has ended/);
  assert.match(problemOf({ address: "w:6" }), /the request is for w:5/);
  assert.match(problemOf({ reply: "02 00 07 09", values: [1792] }), /the frames hold \[7\]/);
});

Deno.test("aliases that multiply, and a file too large, are refused", () => {
  const levels = Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`);
  assert.match(problemsOf(["a0: &a0 [1]", ...levels].join("\n")).join(), /limit of 20000 values/);
  assert.match(problemsOf("# x\n".repeat(40_000)).join(), /at most 65536 characters/);
});

Deno.test("no change to a protocol makes the reader throw", async () => {
  const leaves = (node) =>
    Object.entries(node).flatMap((
      [key, value],
    ) => [[node, key], ...value && typeof value === "object" ? leaves(value) : []]);
  const strange = fc.constantFrom(
    undefined,
    null,
    0,
    -1,
    2 ** 32 - 1,
    256,
    "",
    "data",
    "decimal",
    "text",
    "string",
    [],
    {},
  );
  const originals = Object.values(SHIPPED_PROTOCOLS).map((text) => parse(text));
  await fc.assert(
    fc.property(fc.constantFrom(...originals), fc.nat(), strange, (original, at, value) => {
      const file = structuredClone(original);
      const [node, key] = leaves(file)[at % leaves(file).length];
      node[key] = value;
      const { option, problems } = reportOn(file);
      assert.equal(option === undefined, problems.length > 0);
    }),
    { seed: 1, numRuns: 80 },
  );
});
