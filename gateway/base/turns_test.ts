import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { giveWay, slices } from "./turns.ts";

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

Deno.test("many jobs share one allowance between two timers, and a short one goes ahead of them", async () => {
  let [steps, most, seen] = [0, 0, 0];
  const timer = setInterval(() => [most, seen] = [Math.max(most, steps - seen), steps]);
  const jobs = Array.from({ length: 50 }, async () => {
    // As clients do, each arrives in a task of its own.
    await new Promise((resolve) => setTimeout(resolve));
    for await (const _ of slices([1, 2], { size: 1 })) {
      await giveWay();
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
      steps++;
    }
  });
  await new Promise((resolve) => setTimeout(resolve, 1));
  const before = steps;
  await giveWay({ short: true });
  assert.ok(steps - before <= 1);
  await Promise.all(jobs);
  clearInterval(timer);
  assert.deepEqual([steps, most < 10], [100, true]);
});
