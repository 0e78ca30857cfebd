import type { RingConfig } from "./api.ts";

/** No alarm comes of less than this, so that a pair's takeover or a busy machine raises none. */
const LEAST_PATIENCE_MS = 1000;

export interface Timing extends Pick<RingConfig, "holdMs" | "replyMs" | "rearmMs"> {
  maxRotationMs: number;
  /** How long a frame from the spare medium waits for its copy on the selected one. */
  graceMs: number;
  /** A station that the token does not reach sends its status this often. */
  statusMs: number;
  /** The silence after which a station is lost. */
  lostMs: number;
  /** How long a fault must last to be reported, and be gone to be cleared. */
  settleMs: number;
}

/** Every time of a ring follows from its size and its two settings. */
export function timingOf({ holdMs, replyMs, rearmMs, stations }: RingConfig): Timing {
  const maxRotationMs = stations.length * (holdMs + 2 * replyMs);
  const statusMs = stations.length * (holdMs + replyMs / 2);
  const lostMs = Math.max(LEAST_PATIENCE_MS, 3 * statusMs);
  return { holdMs, replyMs, rearmMs, maxRotationMs, graceMs: replyMs / 4, statusMs, lostMs, settleMs: lostMs };
}
