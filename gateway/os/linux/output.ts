import type { Stream } from "../contract/output.ts";
import { libc } from "./libc.ts";

const POLLOUT = 0x4;
const DESCRIPTORS = { stdout: 1, stderr: 2 };

/** The runtime's own write would hold a lock, on which the process's exit and every thread's console then wait. */
export async function writeOutput(stream: Stream, bytes: Uint8Array<ArrayBuffer>): Promise<number> {
  const fd = DESCRIPTORS[stream];
  const write = (): Promise<number> => libc().writeAside(fd, bytes, BigInt(bytes.length));
  const count = await write();
  if (count >= 0) return count;
  // A pipe that was handed over as non-blocking fails while it is full.
  await libc().poll(Int32Array.of(fd, POLLOUT), 1n, -1);
  return Math.max(0, await write());
}
