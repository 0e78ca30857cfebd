import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { slices } from "./slices.ts";

Deno.test("a reply that arrives during long work in slices is read before the work ends", async () => {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const near = connect(server.address().port, "127.0.0.1");
  const [[far]] = await Promise.all([once(server, "connection"), once(near, "connect")]);
  let replies = 0;
  near.on("data", () => replies++);
  for await (const _ of slices(Array(10_000).fill(0))) {
    far.write("reply");
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  }
  const read = replies;
  for (const socket of [far, near]) socket.destroy();
  await once(server.close(), "close");
  assert.ok(read > 3, `${read} of 20 were read`);
});
