/** How a feature deals with a store that does not answer. */

import { type DiskHealth, DiskStallError } from "../../data/disk_health.ts";
import { type Clock, sleep, within } from "../base/clock.ts";

const RETRY_MS = 500;
/** The longest that an operator waits for the disk, once what they asked for has taken effect. */
const PROMPT_MS = 1000;

/** Reads again for as long as the disk is stalled. Gives nothing if the answer ceases to be `wanted` first. */
export async function untilAnswered<T>(
  read: () => T | Promise<T>,
  { clock, wanted }: { clock: Clock; wanted(): boolean },
): Promise<T | undefined> {
  while (wanted()) {
    try {
      const answer = await read();
      return wanted() ? answer : undefined;
    } catch (error) {
      if (!(error instanceof DiskStallError)) throw error;
    }
    await sleep(clock, RETRY_MS);
  }
}

/** Waits a moment for a write, which stays queued if it takes longer. Rejects if it fails within that moment. */
export async function briefly(
  write: Promise<unknown>,
  { clock, disk, promptMs = PROMPT_MS }: { clock: Clock; disk: DiskHealth; promptMs?: number },
): Promise<void> {
  await Promise.race([write, disk.stall() ? undefined : within(write, { clock, limitMs: promptMs })]);
}
