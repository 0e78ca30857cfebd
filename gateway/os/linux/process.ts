/** What the process as a whole needs of the C library. */
import { type Clock, every } from "../../base/clock.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { cString, errno, errorText, libc, O_CLOEXEC, O_NONBLOCK } from "./libc.ts";

const [AF_UNIX, SOCK_DGRAM] = [1, 2];
const TRIM_MS = 20_000;

/** The C library otherwise keeps the most that each thread ever needed, which is a sixth of a small site's memory. */
export function keepReturningMemory(clock: Clock): Cancel {
  return Deno.build.os === "linux" ? every(clock, TRIM_MS, () => void libc().malloc_trim(0n)) : () => {};
}

/** Turns this process into another program, with the same id and environment. Throws if that cannot be started. */
export function replaceProcess(path: string, args: readonly string[]): never {
  const words = [path, ...args].map(cString);
  const pointers = words.map((word) => Deno.UnsafePointer.value(Deno.UnsafePointer.of(word)));
  libc().execv(words[0]!, BigUint64Array.of(...pointers, 0n));
  const reason = errorText(errno());
  throw new Error(`cannot start ${path}: ${reason}`);
}

/** Sends to a Unix datagram socket, which is abstract if its name starts with `@`. Never waits, and may lose it. */
export function sendDatagram(path: string, text: string): void {
  const name = new TextEncoder().encode(path.replace(/^@/, "\0"));
  const address = Uint8Array.of(AF_UNIX, 0, ...name);
  const bytes = new TextEncoder().encode(text);
  const fd = libc().socket(AF_UNIX, SOCK_DGRAM | O_CLOEXEC | O_NONBLOCK, 0);
  if (fd < 0) return;
  libc().sendto(fd, bytes, BigInt(bytes.length), 0, address, address.length);
  libc().close(fd);
}
