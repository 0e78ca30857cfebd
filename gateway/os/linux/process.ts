/** This process and others. */
import { readFileSync } from "node:fs";
import { namesIn } from "../../../data/files.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { type Clock, every } from "../../base/clock.ts";
import { cString, errno, errorText, libc } from "./libc.ts";

const TRIM_MS = 20_000;

/** The C library otherwise keeps the most that each thread ever needed, which is a sixth of a small site's memory. */
export function keepReturningMemory(clock: Clock): Cancel {
  return every(clock, TRIM_MS, () => void libc().malloc_trim(0n));
}

/** Turns this process into another program, with the same id and environment. Throws if that cannot be started. */
export function replaceProcess(path: string, args: readonly string[]): never {
  const words = [path, ...args].map(cString);
  const pointers = words.map((word) => Deno.UnsafePointer.value(Deno.UnsafePointer.of(word)));
  libc().execv(words[0]!, BigUint64Array.of(...pointers, 0n));
  const reason = errorText(errno());
  throw new Error(`cannot start ${path}: ${reason}`);
}

/** Starts a program by way of a shell that ends at once, so that it is no child of this process. */
export async function startDetached(path: string, args: readonly string[]): Promise<void> {
  const words = ["-c", '"$@" &', "sh", path, ...args];
  await new Deno.Command("/bin/sh", { args: words, stdin: "null", stdout: "inherit", stderr: "inherit" }).spawn()
    .status;
}

/** Ends a child, or the process with this id, at once. */
export function kill(target: Deno.ChildProcess | number): void {
  if (typeof target === "number") Deno.kill(target, "SIGKILL");
  else target.kill("SIGKILL");
}

/** The command line of each process that this one may see. */
export function commandLines(): string[] {
  return namesIn("/proc").filter((name) => /^\d+$/.test(name)).map((pid) => procFile(+pid, "cmdline"));
}

/** A process that has ended and has not been waited for does not run. */
export function isRunning(pid: number): boolean {
  const status = procFile(pid, "status");
  // Its first thread also looks dead while another thread carries out an `exec`.
  return status !== "" && !(/^State:\s+[ZX]/m.test(status) && /^Threads:\s+[01]$/m.test(status));
}

function procFile(pid: number, name: string): string {
  try {
    return readFileSync(`/proc/${pid}/${name}`, "latin1");
  } catch {
    return "";
  }
}
