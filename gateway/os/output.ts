/** A console that never holds up its thread, whatever becomes of the pipe, terminal or file behind it. */

import { format } from "node:util";
import type { Message } from "../../messages/message.ts";
import { sleep, systemClock } from "../base/clock.ts";
import type { Stream } from "./contract/output.ts";
import { os } from "./os.ts";
import { Outlet } from "./outlet.ts";

/** An exit waits for a stream that takes nothing, and for one that is slow. */
const PATIENCE = { silentMs: 1000, slowMs: 5000 };
const SPILL_MS = 100;

const METHODS = {
  log: "stdout",
  info: "stdout",
  debug: "stdout",
  dir: "stdout",
  warn: "stderr",
  error: "stderr",
} as const;

let outlets: Record<Stream, Outlet> | undefined;
let tellLoss: ((message: Message) => void) | undefined;

/** Hands all that this thread's console prints to `print`. Its other methods are built on these. */
export function replaceConsole(print: (stream: Stream, text: string) => void): void {
  for (const [method, stream] of Object.entries(METHODS)) {
    Object.assign(console, { [method]: (...args: unknown[]) => print(stream, format(...args)) });
  }
  console.trace = (...args) => print("stderr", `Trace: ${new Error(format(...args)).stack}`);
}

/** From now on this thread's console only queues its lines. `tell` hears of those that are lost. */
export function divertConsole(tell?: (message: Message) => void): void {
  tellLoss = tell;
  if (outlets) return;
  const outlet = (name: Stream): Outlet =>
    new Outlet({
      name,
      write: (bytes) => os.processes.writeOutput(name, bytes),
      tell: (message) => tellLoss?.(message),
    });
  const own = outlets = { stdout: outlet("stdout"), stderr: outlet("stderr") };
  replaceConsole((stream, text) => own[stream].print(text));
  addEventListener("unload", () => {
    const busy = Object.values(own).filter(({ busy }) => busy);
    if (busy.length === 0) return;
    // No promise settles any more. One pause is for the writes under way, and one for the rest.
    const pause = (): unknown => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, SPILL_MS);
    pause();
    for (const outlet of busy) outlet.spill();
    pause();
  });
}

/** Resolves once the queued lines are out, or it is plain that nobody takes them. */
export async function flushConsole(): Promise<void> {
  const startMs = systemClock.now();
  await Promise.all(
    Object.values(outlets ?? {}).map(async (outlet) => {
      let [written, writtenMs] = [outlet.writtenBytes, startMs];
      while (outlet.busy) {
        await sleep(systemClock, 2);
        const nowMs = systemClock.now();
        if (outlet.writtenBytes > written) [written, writtenMs] = [outlet.writtenBytes, nowMs];
        if (nowMs - writtenMs > PATIENCE.silentMs || nowMs - startMs > PATIENCE.slowMs) return;
      }
    }),
  );
}
