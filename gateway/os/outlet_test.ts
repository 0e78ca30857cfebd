import assert from "node:assert/strict";
import { waitFor } from "../../tests/support/wait.ts";
import { Outlet } from "./outlet.ts";

function outletTo(write) {
  const told = [];
  return { told, outlet: new Outlet({ name: "stderr", write, tell: ({ en }) => told.push(en) }) };
}

Deno.test("every line is either written, in order, or counted; and the last is written", async () => {
  const read = Promise.withResolvers();
  let text = "";
  const { outlet, told } = outletTo(async (bytes) => {
    await read.promise;
    text += new TextDecoder().decode(bytes.subarray(0, 1000));
    return Math.min(1000, bytes.length);
  });
  for (let at = 0; at < 30_000; at++) outlet.print(`${at} `.padEnd(100, "x"));
  read.resolve();
  await waitFor(() => !outlet.busy);
  const numbers = text.match(/^\d+/gm).map(Number);
  assert.deepEqual(numbers, numbers.toSorted((a, b) => a - b));
  assert.equal(numbers.at(-1), 29_999);
  assert.equal(numbers.length + Number(/^warning: (\d+) lines/m.exec(text)[1]), 30_000);
  assert.ok(text.length < 1.1 * 2 ** 20);
  assert.equal(told.length, 2);
});

Deno.test("a closed stream is told of once", async () => {
  const { outlet, told } = outletTo(() => Promise.resolve(0));
  for (const line of ["a", "b", "c"]) {
    outlet.print(line);
    await waitFor(() => !outlet.busy);
  }
  assert.equal(told.length, 1);
});
