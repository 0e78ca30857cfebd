import type { Life } from "./ledger.ts";

/** A technician may change a relay at the cabinet and also record it on the page, in either order. */
const SAME_JOB_MS = 60 * 60_000;

/** Whether a report of a replacement tells of the last one again: from the other side, before the relay has worked. */
export function isSameReplacement(
  last: Life | undefined,
  { where, utcMs, operations }: Pick<Life, "where" | "utcMs"> & { operations: number },
): boolean {
  if (!last || last.confirmed) return false;
  return last.where !== where && operations === 0 && Math.abs(utcMs - last.utcMs) < SAME_JOB_MS;
}

/** What a board says after a reset may have reached it. */
interface ResetEvidence {
  /** Its `replaced` bit and its count, freshly read. */
  bit: boolean;
  count: number;
  /** Its count before. */
  before?: number;
  /** The board confirmed a reset, or its bit had been set. */
  witnessed: boolean;
}

/** Whether a read shows that the board has not carried out the reset. Only then is one sent. */
export function needsReset({ bit, count, before = 0, witnessed }: ResetEvidence): boolean {
  return bit || (!witnessed && count > 0 && count >= before);
}
