import assert from "node:assert/strict";
import { mock } from "node:test";
import { cardOf } from "./carrier.ts";

Deno.test("the last list of cards serves while a new one cannot be had", () => {
  using _ = { [Symbol.dispose]: () => mock.restoreAll() };
  let nowMs = performance.now() - 120_000;
  mock.method(performance, "now", () => nowMs);
  const list = mock.method(Deno, "networkInterfaces", () => [{ name: "eth0:1", address: "192.0.2.1" }]);
  assert.equal(cardOf("192.0.2.1"), "eth0");
  nowMs += 60_000;
  list.mock.mockImplementation(() => assert.fail("Too many open files"));
  assert.equal(cardOf("::ffff:192.0.2.1"), "eth0");
  assert.equal(list.mock.callCount(), 2);
});
