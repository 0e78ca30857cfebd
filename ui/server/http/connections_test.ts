import assert from "node:assert/strict";
import { silentLog as log } from "../../../gateway/base/log.ts";
import { Connections, IDLE_MS, MAX_STRANGERS, STRANGER_MS } from "./connections.ts";

function start(files = { spare: 60_000, limit: 65_536 }) {
  const [timers, closed] = [new Set(), []];
  let nowMs = 0;
  const after = (ms, run) => {
    const timer = { dueMs: nowMs + ms, run };
    timers.add(timer);
    return () => timers.delete(timer);
  };
  const connections = new Connections({ clock: { now: () => nowMs, after }, log, openFiles: () => files });
  return {
    closed,
    add: (name, address = "10.0.0.9") => connections.add({ address, close: () => closed.push(name) }),
    pass(ms) {
      nowMs += ms;
      for (const timer of timers) if (timer.dueMs <= nowMs) timer.run();
    },
  };
}

Deno.test("a stranger that keeps asking stays, and one that has signed in may be idle for longer, or busy for ever", () => {
  const { add, pass, closed } = start();
  const [, monitor, page, stream] = ["silent", "monitor", "page", "stream"].map((name) => add(name));
  for (const connection of [page, stream]) [connection.begin(), connection.signedIn()];
  page.end();
  for (let i = 0; i < 3; i++) [pass(STRANGER_MS - 1), monitor.begin(), monitor.end()];
  assert.deepEqual(closed, ["silent"]);
  pass(IDLE_MS);
  assert.deepEqual(closed.sort(), ["monitor", "page", "silent"]);
});

Deno.test("a flood pushes out its own oldest connections, and not another machine's", () => {
  const { add, closed } = start();
  add("operator", "10.0.0.1");
  for (let i = 0; i < MAX_STRANGERS + 2; i++) add(i);
  assert.deepEqual(closed, [0, 1, 2]);
});

Deno.test("when descriptors run short, an idle connection makes way, and then strangers, but none that is in use", () => {
  const files = { spare: 500, limit: 1024 };
  const { add, closed } = start(files);
  const [idle, busy] = [add("idle"), add("busy")];
  busy.begin();
  for (const connection of [idle, busy]) connection.signedIn();
  files.spare = 20;
  for (let i = 0; i < 10; i++) add(i);
  assert.deepEqual(closed, ["idle", 0, 1]);
});
