// What a process has used, by the kernel's account.
import { readFileSync } from "node:fs";

/** The unit of the CPU times in /proc. */
const TICK_MS = 10;

/** Of all its threads. */
export function cpuMs(pid) {
  const [userTicks, systemTicks] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1).split(" ").slice(11);
  return (Number(userTicks) + Number(systemTicks)) * TICK_MS;
}

/** In millions of bytes: `VmRSS` now, or `VmHWM` at most. */
export function memoryMB(pid, field = "VmRSS") {
  return Math.round(fieldOf(`/proc/${pid}/status`, field) * 1024 / 1e6);
}

/** What it has given the disk to write, in whole pages. */
export function writtenBytes(pid) {
  return fieldOf(`/proc/${pid}/io`, "write_bytes");
}

function fieldOf(path, field) {
  return Number(new RegExp(`^${field}:\\s+(\\d+)`, "m").exec(readFileSync(path, "utf8"))[1]);
}
