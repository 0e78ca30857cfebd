import assert from "node:assert/strict";
import { bytesOf, testVectors } from "../../tests/support/skip.ts";
import { asciiText } from "../ascii.ts";
import { hexBytes } from "../hex.ts";
import { Loopback, optionsOf } from "../loopback.ts";
import { statusOf } from "./codes.ts";
import { fenetDriver } from "./driver.ts";
import { decodeHeader, decodeReply, decodeRequest, encodeRequest, measureAnswer, measureRequest } from "./frames.ts";

const fenet = (options) => new Loopback(fenetDriver, { options });
const read = (name, length, continuous = false) => ({ write: false, continuous, variables: [{ name, length }] });

testVectors("cnet.vectors.json", "all 4 published FEnet frames are encoded or decoded exactly", (all) => {
  const frames = new Map(all.filter(({ dialect }) => dialect === "fenet").map(({ name, hex }) => [name, bytesOf(hex)]));
  assert.equal(frames.size, 4);
  for (
    const [name, access, header] of [
      ["fenet-read-request", read("%DW1000", 2)],
      ["fenet-continuous-read-request", read("%DB4000", 50, true), { cpu: 0xb0, invoke: 0, position: 1 }],
      ["fenet-word-read-request", read("%MW100", 2), { cpu: 0, invoke: 1, position: 0 }],
    ]
  ) {
    const frame = frames.get(name);
    assert.deepEqual([measureRequest(frame), decodeRequest(frame)], [frame.length, access]);
    if (header) assert.deepEqual(encodeRequest(access, { legacy: false, plcInfo: 0, ...header }), frame);
  }
  const reply = frames.get("fenet-read-reply");
  assert.deepEqual([measureAnswer(reply, 2), measureAnswer(reply, 3)], [reply.length, -1]);
  assert.deepEqual(decodeReply(reply, read("%DW1000", 2)), { data: [bytesOf("0000")] });
  assert.deepEqual(statusOf(decodeHeader(reply).plcInfo), { mode: "run", running: true, faulted: false });
});

Deno.test("a word is written with the manual's body, and longer values and bits read back", async () => {
  const loop = fenet();
  await loop.write("%MW100", [0x34, 0x12]);
  assert.equal(hexBytes(loop.requests[0].subarray(20)), "58 00 02 00 00 00 01 00 06 00 25 4D 57 31 30 30 02 00 34 12");
  await loop.write("%MW101", [1, 2, 3, 4]);
  await loop.write("%MW100.15", [1]);
  assert.deepEqual(await loop.read("%MW100", 6), [0x34, 0x92, 1, 2, 3, 4]);
  assert.deepEqual(loop.trace.filter((line) => line.startsWith(">")).slice(1), [
    "> request 2: write 4 bytes to %MB202",
    "> request 3: write %MX1615",
    "> request 4: read 6 bytes from %MB200",
  ]);
});

Deno.test("each family reads its largest block, under its own company id", async () => {
  for (const [family, bytes, id] of [["xgk", 1400, "LSIS"], ["xgb", 512, "LSIS"], ["master-k", 32, "LGIS"]]) {
    const loop = fenet({ family, base: 1, slot: 3 });
    assert.equal(fenetDriver.limits("D", loop.device.options, "tcp").maxBytes, bytes);
    const image = Array.from({ length: bytes }, (_, i) => i & 0xff);
    loop.memory("D7", bytes).set(image);
    assert.deepEqual(await loop.read("D7", bytes), image);
    assert.deepEqual([asciiText(loop.requests[0].subarray(0, 4)), loop.requests[0][18]], [id, 0x13]);
  }
});

Deno.test("the mode and the fault come from the reply's header, even a refusal's", async () => {
  const loop = fenet();
  const status = async () => {
    const image = await loop.read("status:running", 24);
    return [image[0], image[1], asciiText(Uint8Array.from(image.slice(4).filter(Boolean)))];
  };
  assert.deepEqual(await status(), [1, 0, "run"]);
  loop.device.running = false;
  assert.deepEqual(await status(), [0, 0, "stop"]);
  loop.device.fault = 7;
  loop.device.memory.setHoles([{ area: "M", offset: 0, length: 2 }]);
  assert.deepEqual(await status(), [0, 1, "error"]);
  assert.match((await loop.read("%MW0", 2)).reason.en, /beyond the end of its area \(FEnet error 04\)/);
  assert.equal(fenetDriver.implied(loop.device.options).length, 3);
  assert.deepEqual(fenetDriver.implied(optionsOf(fenetDriver, { status: false })), []);
});

Deno.test("a header without a state gives no status, and a reply with a wrong field no data", async () => {
  const altered = (address, { length, at, value }) => {
    const loop = fenet();
    loop.joined = false;
    const result = loop.read(address, length);
    loop.toDevice(loop.requests[0]);
    loop.toHost(loop.replies[0].with(at, value));
    return result;
  };
  assert.match((await altered("status:running", { length: 24, at: 11, value: 0 })).reason.en, /do not tell its mode/);
  for (const at of [20, 22, 28, 30]) assert.equal((await altered("D0", { length: 2, at, value: 9 })).kind, "bad_frame");
  assert.deepEqual(await altered("D0", { length: 2, at: 19, value: 0 }), [0, 0]);
});
