/** `stale` is the last value, no longer refreshed. `bad` is no value. */
export type Quality = "good" | "stale" | "bad";

/** Qualities by the number that the tag table and the history files store. */
export const QUALITIES: readonly Quality[] = ["good", "stale", "bad"];
export const GOOD = 0;
export const STALE = 1;
export const BAD = 2;
