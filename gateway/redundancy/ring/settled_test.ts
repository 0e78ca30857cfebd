import assert from "node:assert/strict";
import { SettledFaults } from "./settled.ts";

const [LOST, DEAF] = ["lost", "isolated"].map((kind) => ({ kind, station: "pump-house" }));

Deno.test("a fault is reported, reworded and cleared only by what lasts", () => {
  const faults = new SettledFaults(2);
  const seen = [LOST, LOST, null, LOST, LOST, LOST, DEAF, null, LOST, DEAF, DEAF, DEAF, null, null, null];
  const told = seen.map((fault, nowMs) => faults.update(fault ? [fault] : [], nowMs)[0]?.kind[0] ?? "-");
  assert.equal(told.join(""), "-----lllllliii-");
});
