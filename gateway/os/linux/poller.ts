import type { Cancel } from "../../../drivers/driver.ts";
import { libc, O_CLOEXEC, O_NONBLOCK } from "./libc.ts";

const POLLIN = 0x1;
/** POLLERR, POLLHUP and POLLNVAL. */
const TROUBLE = 0x8 | 0x10 | 0x20;

type Ready = (hungUp: boolean) => void;

const watched = new Map<number, Ready>();
let wakeFd: number | undefined;
let running = false;

/**
 * Calls `ready` whenever a descriptor can be read or has hung up. All descriptors share one `poll`, because each
 * waiting call holds a thread of the pool that file access needs too.
 */
export function watchDescriptor(fd: number, ready: Ready): Cancel {
  watched.set(fd, ready);
  if (running) wake();
  else run();
  return () => {
    watched.delete(fd);
    wake();
  };
}

function wake(): void {
  libc().write(wakeFd!, BigUint64Array.of(1n), 8n);
}

async function run(): Promise<void> {
  running = true;
  wakeFd ??= libc().eventfd(0, O_NONBLOCK | O_CLOEXEC);
  while (watched.size > 0) {
    const entries = [...watched];
    // Each pollfd is a descriptor, then 16 bits of events asked for and 16 of events seen.
    const fds = Int32Array.from([...watched.keys(), wakeFd].flatMap((fd) => [fd, POLLIN]));
    await libc().poll(fds, BigInt(entries.length + 1), -1);
    if (fds.at(-1)! >>> 16) libc().read(wakeFd, new Uint8Array(8), 8n);
    for (const [index, [fd, ready]] of entries.entries()) {
      const seen = fds[index * 2 + 1]! >>> 16;
      // The descriptor may have been closed meanwhile, and its number given to another port.
      if (seen === 0 || watched.get(fd) !== ready) continue;
      try {
        ready((seen & TROUBLE) !== 0);
      } catch (error) {
        reportError(error);
      }
    }
  }
  running = false;
}
