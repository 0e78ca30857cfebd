import assert from "node:assert/strict";
import { WorkQueue } from "./work_queue.ts";

Deno.test("work waits for the work before it, and goes on after a failure", async () => {
  const [queue, first, ran] = [new WorkQueue(), Promise.withResolvers(), []];
  const failing = queue.run(() => first.promise.finally(() => ran.push("first")));
  const second = queue.run(() => Promise.resolve(ran.push("second")));
  const ended = queue.ended().then(() => [...ran]);
  first.reject(new Error("no room"));
  await assert.rejects(failing, /no room/);
  assert.equal(await second, 2);
  assert.deepEqual(await ended, ["first", "second"]);
});
