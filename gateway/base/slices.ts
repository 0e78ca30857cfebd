/** Long work on the scan thread, cut so that scans go on. */

import type { Cancel } from "../../drivers/driver.ts";
import { type Clock, systemClock } from "./clock.ts";

/** As many tags as take a few milliseconds to set up. */
export const SLICE = 2000;

/** A pause of 1 ms that lasts longer than this was filled by other work. */
const FILLED_MS = 3;
const MAX_PAUSES = 5;

/** Runs `run` once the thread has been idle. While it never is, the runtime reads its sockets only every 61st turn. */
export function afterPause(clock: Clock, run: () => void): Cancel {
  let cancel: Cancel;
  const pause = (left: number): void => {
    const startMs = clock.now();
    cancel = clock.after(1, () => left > 1 && clock.now() - startMs > FILLED_MS ? pause(left - 1) : run());
  };
  pause(MAX_PAUSES);
  return () => cancel();
}

/** Long enough for a request that is due to leave, and for a reply that waits to be taken in. */
export function letScansRun(): Promise<void> {
  return new Promise((resolve) => afterPause(systemClock, resolve));
}

/** A short list is done at once. */
export async function inSlices<T>(list: readonly T[], work: (slice: T[], start: number) => void): Promise<void> {
  for (let start = 0; start < list.length; start += SLICE) {
    work(list.slice(start, start + SLICE), start);
    if (list.length > SLICE) await letScansRun();
  }
}
