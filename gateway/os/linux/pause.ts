/** Exact short waits. They share one timer of the kernel, since a sleep for each would hold a thread until its end. */
import type { Cancel } from "../../../drivers/driver.ts";
import { libc, O_CLOEXEC, O_NONBLOCK } from "./libc.ts";
import { watchDescriptor } from "./poller.ts";

const CLOCK_MONOTONIC = 1;
/** The timer stays watched for this long after the last wait, so that a busy line does not wake the poller for each. */
const LINGER_MS = 100;

const waiting = new Set<{ atMs: number; run(): void }>();
let timerFd = -1;
let unwatch: Cancel | undefined;

/** Gives nothing if the system has no timer to spare. */
export function pause(ms: number, run: () => void): Cancel | undefined {
  if (timerFd < 0) timerFd = libc().timerfd_create(CLOCK_MONOTONIC, O_NONBLOCK | O_CLOEXEC);
  if (timerFd < 0) return undefined;
  const wait = { atMs: performance.now() + ms, run };
  waiting.add(wait);
  unwatch ??= watchDescriptor(timerFd, ring);
  arm();
  return () => void (waiting.delete(wait) && arm());
}

function ring(): void {
  // The timer may have been set anew since it rang.
  if (libc().read(timerFd, new Uint8Array(8), 8n) < 0) return;
  if (waiting.size === 0) {
    unwatch!();
    unwatch = undefined;
    return;
  }
  const nowMs = performance.now();
  try {
    for (const wait of [...waiting].sort((a, b) => a.atMs - b.atMs)) {
      if (wait.atMs <= nowMs && waiting.delete(wait)) wait.run();
    }
  } finally {
    arm();
  }
}

function arm(): void {
  const leftMs = Math.min(LINGER_MS, ...waiting.values().map(({ atMs }) => atMs - performance.now()));
  // An itimerspec: no interval, and then the seconds and nanoseconds to go. Zero would stop the timer.
  libc().timerfd_settime(timerFd, 0, BigInt64Array.of(0n, 0n, 0n, BigInt(Math.max(1, Math.ceil(leftMs * 1e6)))), null);
}
