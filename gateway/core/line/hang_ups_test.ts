import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { createServer } from "node:net";
import { memoryStore } from "../../../tests/support/memory_store.ts";
import { siteOf } from "../../../tests/support/site_of.ts";
import { waitFor } from "../../../tests/support/wait.ts";
import { systemClock as clock } from "../../base/clock.ts";
import { Gateway } from "../../gateway.ts";
import { silentLog as log } from "../../base/log.ts";
import { HangUps } from "./hang_ups.ts";
import { systemPorts } from "./ports.ts";

Deno.test("a connection that ends later, or after more answers, is no hang-up", () => {
  for (const [answers, afterMs, expected] of [[1, 1, true], [1, 900, false], [2, 1, false], [0, 1, false]]) {
    const hangUps = new HangUps();
    for (let nowMs = 0; nowMs < 10_000; nowMs += 1000) {
      for (let answer = 0; answer < answers; answer++) hangUps.answered(nowMs);
      hangUps.lost(nowMs + afterMs);
    }
    assert.equal(hangUps.afterEachAnswer, expected);
  }
});

Deno.test("a Modbus device that hangs up after every answer has all its blocks read, and each write once", async () => {
  const written = [];
  await using server = createServer((socket) =>
    socket.on("error", () => {}).once("data", (request) => {
      if (request[7] === 6) written.push(request.readUInt16BE(10));
      const read = Buffer.concat([request.subarray(0, 4), Buffer.of(0, 5, request[6], 3, 2, request[8], request[9])]);
      socket.end(request[7] === 6 ? request : read);
    })
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const tags = { a: { address: "holding:1", writable: true }, b: "holding:1000", c: "holding:2000" };
  const line = `tcp://127.0.0.1:${server.address().port}`;
  const gateway = new Gateway({ clock, log, open: systemPorts({ clock, log }), ...memoryStore() });
  await using _stop = { [Symbol.asyncDispose]: () => gateway.close() };
  await gateway.apply(await siteOf({ devices: { d: { driver: "modbus", line, scan: "20ms", tags } } }));
  const replies = () => gateway.devices()[0].counters.replies;
  await waitFor(() => replies() > 60);
  for (const value of [1, 2, 3]) {
    assert.deepEqual(await gateway.write({ tag: "d.a", value, user: "kim" }), { outcome: "done" });
  }
  assert.deepEqual(written, [1, 2, 3]);
  const readings = Object.keys(tags).map((name) => gateway.tags.reading(gateway.tags.find(`d.${name}`)));
  assert.deepEqual(readings.map(({ value, quality }) => `${value} ${quality}`), ["1 good", "1000 good", "2000 good"]);
});
