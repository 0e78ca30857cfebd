import assert from "node:assert/strict";
import { answerWrite } from "./requests.ts";

Deno.test("an unknown outcome, and a write that stops part way, are told from one that did nothing", async () => {
  const asked = ["a", "b", "c"].map((name) => ({ tag: { name, device: "plc", type: "bool" }, value: true }));
  const devices = { devices: new Map([["plc", {}]]) };
  for (const [outcomes, exception] of [[["unknown"], 0x0b], [["refused"], 0x07], [["done", "not_sent"], 0x04]]) {
    let sent = 0;
    const core = { devices, fit: () => ({}), write: () => Promise.resolve({ outcome: outcomes[sent++] }) };
    const answer = await answerWrite(Uint8Array.of(1, 15, 0, 0, 0, 3, 1, 7), { map: { decode: () => asked }, core });
    assert.deepEqual([answer, sent], [exception, outcomes.length]);
  }
});
