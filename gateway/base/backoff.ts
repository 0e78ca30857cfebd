/** The share of a line's time that goes to asking what does not answer, while anything else on it does. */
const RETRY_SHARE = 0.075;
/** Many dead devices on one line wait no longer than this each, unless one alone would. */
const LONGEST_MS = 60_000;
const QUICK_MS = 250;

/**
 * How long to leave alone something that did not answer, where asking it costs others their turn. `heldMs` is what the
 * last try cost, `tries` counts from 1, and `silent` is how many such things share the line.
 */
export function sparingDelayMs(heldMs: number, { tries, silent }: { tries: number; silent: number }): number {
  const aloneMs = heldMs / RETRY_SHARE;
  const fullMs = Math.min(aloneMs * silent, Math.max(aloneMs, LONGEST_MS));
  // The first two come early, since most silences are a restart or a burst of noise.
  return Math.max(QUICK_MS, fullMs / Math.max(1, 2 ** (3 - tries)) - heldMs);
}

/** The same where asking costs next to nothing: it doubles from a quarter of a second. */
export function growingDelayMs(tries: number, longestMs: number): number {
  return Math.min(longestMs, QUICK_MS * 2 ** (tries - 1));
}
