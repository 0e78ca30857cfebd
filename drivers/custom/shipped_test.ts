import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parse } from "yaml";
import { customLoopback, withFirstSequence } from "../../tests/support/protocols.ts";
import { bytesOf, testVectors } from "../../tests/support/skip.ts";
import { df1Driver } from "../df1/driver.ts";
import { hexBytes } from "../hex.ts";
import { Loopback } from "../loopback.ts";
import { customDriver } from "./driver.ts";
import { fileText, SHIPPED_KOREAN, SHIPPED_PROTOCOLS } from "./shipped.ts";
import { codeInWords } from "./status.ts";

const byte = fc.oneof(fc.constantFrom(0x10, 0x03, 0x06), fc.nat(255));
const operation = fc.record({
  letter: fc.constantFrom("N", "B", "F"),
  file: fc.oneof(fc.constantFrom(16, 254, 255), fc.integer({ min: 3, max: 999 })),
  element: fc.oneof(fc.constantFrom(16, 254, 255), fc.nat(900)),
  act: fc.constantFrom("read", "write", "bit"),
  values: fc.array(fc.tuple(byte, byte, byte, byte), { minLength: 1, maxLength: 57, size: "max" }),
  bit: fc.nat(15),
  on: fc.nat(1),
});

function carryOut(loop, { letter, file, element, act, values, bit, on }) {
  const address = `${letter}${file}:${element}`;
  if (act === "read") return loop.read(address, values.length * 4);
  return act === "bit" && letter !== "F" ? loop.write(`${address}/${bit}`, [on]) : loop.write(address, values.flat());
}

Deno.test("ab-plc5 sends the native driver's bytes for reads, word writes and bit writes, and gets its results", async () => {
  const cases = [
    fc.constantFrom(1, 16, 254),
    fc.constantFrom(0, 0x100e, 0xfffe),
    fc.array(operation, { minLength: 5 }),
  ];
  await fc.assert(
    fc.asyncProperty(...cases, async (station, first, operations) => {
      const native = () => new Loopback(df1Driver, { options: { model: "plc5", check: "bcc", station } });
      const [expected, custom, controller] = withFirstSequence(
        first,
        () => [native(), customLoopback("ab-plc5", { station }), native()],
      );
      // The custom driver talks to the native simulator.
      custom.toDevice = controller.toDevice;
      controller.toHost = custom.toHost;
      for (const each of operations.flatMap((each) => [each, { ...each, act: "read" }])) {
        expected.device.areas = controller.device.areas = [each.letter + each.file];
        const result = await carryOut(expected, each);
        assert.ok(result === undefined || Array.isArray(result), result?.reason?.en);
        assert.deepEqual(await carryOut(custom, each), result);
      }
      assert.deepEqual(custom.requests.map(hexBytes), expected.requests.map(hexBytes));
    }),
    { seed: 1, numRuns: 100 },
  );
});

Deno.test("ab-plc5 acknowledges a late reply, and releases a controller whose reply it lost", async () => {
  const loop = customLoopback("ab-plc5");
  loop.joined = false;
  const first = loop.read("N7:0", 2);
  loop.toDevice(loop.requests[0]);
  loop.toHost(loop.replies[0]);
  loop.wait();
  assert.equal((await first).kind, "timeout");
  loop.memory("N7:0", 2).set([5, 0]);
  const second = loop.read("N7:0", 2);
  assert.match(hexBytes(loop.requests[1]), /^10 06 10 02/);
  loop.toDevice(loop.requests[1]);
  for (const reply of loop.replies.slice(1)) loop.toHost(reply);
  assert.deepEqual(await second, [5, 0]);
  assert.deepEqual(loop.requests.slice(2).map(hexBytes), ["10 06", "10 06"]);
  assert.ok(loop.trace.some((words) => words.startsWith("< late reply to station 1: read 1 value from N7:0")));
});

testVectors("cnet.vectors.json", "melsec-format1 speaks the published frames", async (vectors) => {
  const frame = (name) => bytesOf(vectors.find((vector) => vector.name === name).hex);
  const reader = customLoopback("melsec-format1", { station: 5 });
  reader.memory("X40", 5).set([0, 1, 1, 0, 1]);
  reader.toDevice(frame("melsec-br-request"));
  assert.deepEqual(reader.replies, [frame("melsec-br-reply")]);
  assert.deepEqual(await reader.read("X0040", 5), [0, 1, 1, 0, 1]);
  await reader.link.command(reader.device.options, { ...reader.request, name: "run", args: {} });
  assert.deepEqual(reader.requests.at(-1), frame("melsec-run-request"));

  const writer = customLoopback("melsec-format1", { station: 0 });
  assert.equal(await writer.write("M903", [0, 1, 1, 0, 1]), undefined);
  assert.deepEqual([writer.requests, writer.replies], [[frame("melsec-bw-request")], [frame("melsec-bw-reply")]]);

  const words = customLoopback("melsec-format1");
  await words.read("D100", 24);
  assert.deepEqual(words.requests[0].subarray(0, -2), frame("goldsec-m-wr-request"), "published without its sum");
});

/** The descriptions and the meanings of codes in a part of a protocol file. */
function textsIn(node) {
  return Object.entries(typeof node === "object" ? node : {}).flatMap(([key, value]) => {
    if (key === "codes") return Object.values(value).map((code) => code.meaning ?? code);
    return key === "description" ? [value] : textsIn(value);
  });
}

Deno.test("each description and meaning of a shipped protocol has its Korean, and no Korean is to spare", () => {
  const texts = Object.entries(SHIPPED_PROTOCOLS)
    .flatMap(([name, file]) => textsIn(parse(file)).map((text) => fileText(text, name)));
  assert.deepEqual(texts.filter(({ ko }) => !/[가-힣]/.test(ko)).map(({ ko }) => ko), ["Modbus RTU"]);
  assert.deepEqual(SHIPPED_KOREAN, Object.fromEntries(texts.map(({ en, ko }) => [en, ko])));
});

Deno.test("the commands and codes of a shipped protocol are Korean, and those of a user's are as written", () => {
  const koreanOf = (source) => {
    const { options } = customLoopback(source).device;
    const status = options.protocol.status.reply.fields.find(({ kind }) => kind === "status");
    return [customDriver.commands(options).start.description.ko, codeInWords(status, 2).ko];
  };
  assert.deepEqual(koreanOf("field-unit"), ["측정 시작", "배터리 부족 (코드 0x02)"]);
  const mine = SHIPPED_PROTOCOLS["field-unit"].replace("protocol: field-unit", "protocol: mine");
  assert.deepEqual(koreanOf(mine), ["Start measuring", "battery low (코드 0x02)"]);
});
