import assert from "node:assert/strict";
import * as fc from "fast-check";
import { ENCODINGS, FIELD_KINDS } from "../../../drivers/custom/protocol_file.ts";
import { SHIPPED_PROTOCOLS } from "../../../drivers/custom/shipped.ts";
import { hexBytes } from "../../../drivers/hex.ts";
import { english } from "../../../tests/support/english.ts";
import tm4 from "../../../ui/cli/demo/tm4.yaml" with { type: "text" };
import { preview } from "./preview.ts";

Deno.test("a frame is shown for the sample, with a span for each field", () => {
  const sample = { station: 17, address: "holding:107", count: 3 };
  const { frames: [request, reply, error] } = preview({
    text: SHIPPED_PROTOCOLS["modbus-rtu"],
    exchange: ["read", 0],
    sample,
  });
  assert.equal(hexBytes(request.bytes), "11 03 00 6B 00 03 76 87");
  assert.deepEqual(reply.spans.map(({ name, end }) => `${name} ${end}`), [
    "station 1",
    "function 2",
    "byte count 3",
    "data 9",
    "check 11",
  ]);
  assert.equal(hexBytes(error.bytes.slice(0, 3)), "11 83 02");
});

Deno.test("a pasted reply is read as the answer to the pasted request, or as an error", () => {
  const pastedReply = (reply) => {
    const { pasted, problems } = preview({
      text: tm4,
      exchange: ["read", 0],
      pasted: { request: "<STX>01RD01224<CR>", reply },
    });
    assert.deepEqual(problems, []);
    return english(pasted.reply);
  };
  assert.deepEqual(pastedReply("<STX>01+023.5-004.007<CR>").values.at(-1), { address: "temp:2", value: -4 });
  assert.equal(pastedReply("<STX>01E276<CR>").words, "the sensor is open (code 2)");
  assert.deepEqual(pastedReply("<STX>07+118.208<CR>").fault, {
    at: 1,
    why: "the field station holds 7 (0x07), and should hold 1 (0x01)",
  });
});

Deno.test("any half-built protocol can be previewed", async () => {
  const some = (...values) => fc.constantFrom(...values);
  const field = fc.record(
    { kind: some(...FIELD_KINDS), encoding: some(...ENCODINGS), size: some("1", "6", "256"), text: some("A", "<CR>") },
    { requiredKeys: ["kind"], noNullPrototype: true },
  );
  const exchange = fc.record({ request: fc.array(field, { maxLength: 4 }), reply: fc.array(field, { maxLength: 4 }) });
  const port = fc.record({ type: some("bool", "string", "int24", "float32"), count: some("9", "4000000") }, {
    requiredKeys: [],
  });
  const ports = fc.dictionary(some("a", "b"), port);
  const paste = some("01 01 01 01 01 01", "AAAAAAA<CR>", "<nope>");
  await fc.assert(
    fc.property(some("read", "write", "write_bit", "status"), exchange, ports, paste, (key, frames, ports, pasted) => {
      const tree = JSON.parse(JSON.stringify({ protocol: "p", ports, [key]: key === "status" ? frames : [frames] }));
      const shown = preview({ text: "", tree, exchange: [key], pasted: { request: pasted, reply: pasted } });
      assert.equal(shown.frames.length, 2);
    }),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("a preview has the Korean and the code beside its words", () => {
  const { sampleKo, pasted: { request, reply } } = preview({
    text: SHIPPED_PROTOCOLS["modbus-rtu"],
    exchange: ["read", 0],
    pasted: { request: "01 03 00", reply: "01 83 02 C0 F1" },
  });
  assert.equal(sampleKo, "1번 국: holding:0부터 값 1개 읽기");
  assert.equal(request.fault.whyKo, "address 필드가 끝나기 전에 바이트가 끝남");
  assert.deepEqual([reply.wordsKo, reply.wordsCode], ["잘못된 데이터 주소 (코드 0x02)", "custom.code"]);
  assert.equal(preview({ text: "protocol: p" }).problems[0].messageCode, "config.missingKey");
});
