import assert from "node:assert/strict";
import { addressOf, locate } from "./addresses.ts";

const at = (address) => locate(address, { maskWrite: false });

Deno.test("names count from zero and references from one", () => {
  const same = {
    "HOLDING:0": "holding:0",
    "40001": "holding:0",
    "400001": "holding:0",
    "465536": "holding:65535",
    "30010": "input:9",
    "00001": "coil:0",
    "10002": "discrete:1",
    "holding:3/5": "holding:3.5",
    "40004.15": "holding:3.15",
  };
  for (const [address, plain] of Object.entries(same)) assert.equal(addressOf(at(address)), plain);
  assert.deepEqual(at("holding:10"), { area: "holding", offset: 20, type: "uint16" });
  assert.deepEqual(at("coil:10"), { area: "coil", offset: 10, type: "bool" });
});

Deno.test("inputs are read-only, and so is a bit of a register without mask_write", () => {
  for (const address of ["input:0", "discrete:0", "holding:0.1"]) assert.ok(at(address).readOnly, address);
  assert.equal(locate("holding:0.1", { maskWrite: true }).readOnly, undefined);
  assert.ok(locate("input:0.1", { maskWrite: true }).readOnly);
});

Deno.test("a wrong address says what to try", () => {
  for (const bad of ["", "1", "4001", "40000", "20001", "465537", "holding:65536", "coil:1.0", "input:1.16", "hr:1"]) {
    assert.match(at(bad).problem.en, /^".*" .*\(try /, bad);
  }
});
