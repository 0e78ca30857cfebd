import assert from "node:assert/strict";
import { bytesOf } from "../../tests/support/skip.ts";
import { decodeStatus } from "./diagnostic_status.ts";

const CAPTURED = "00 EE 31 5B 23 35 2F 30 34 20 20 20 20 20 20 20 56 00 91 24 05 44 20 FC";
const slcIn = (mode, type = 0x5b) => decodeStatus(bytesOf(CAPTURED).with(3, type).with(18, mode).with(19, 0));

Deno.test("a captured SLC 5/04 is in program mode and halted by error 0056", () => {
  assert.deepEqual(decodeStatus(bytesOf(CAPTURED)), {
    mode: "program",
    running: false,
    faulted: true,
    faultCode: 0x56,
  });
});

Deno.test("an SLC runs in its two run modes, with or without forces, and not in test", () => {
  assert.deepEqual([0x06, 0x1e, 0x26, 0x07, 0x01].map((mode) => slcIn(mode).running), [true, true, true, false, false]);
});

Deno.test("a PLC-5's first byte holds mode, fault and download", () => {
  const status = (flags) => decodeStatus(Uint8Array.of(flags, 0xeb, 0x15));
  assert.deepEqual(status(0x06), { mode: "remote run", running: true, faulted: false });
  assert.deepEqual(status(0x0a), { mode: "run", running: false, faulted: true });
  assert.equal(status(0x14).mode, "download");
  assert.match(status(0x03).problem.en, /mode code 03/);
});

Deno.test("what is not understood is neither running nor stopped", () => {
  assert.equal(slcIn(0x00).mode, "download");
  assert.match(slcIn(0x00, 0x9f).problem.en, /mode code 00/);
  assert.match(decodeStatus(bytesOf(CAPTURED).slice(0, 19)).problem.en, /19 bytes/);
  assert.match(decodeStatus(bytesOf("00 FE 00")).problem.en, /type FE/);
  assert.match(decodeStatus(new Uint8Array(0)).problem.en, /0 bytes/);
});
