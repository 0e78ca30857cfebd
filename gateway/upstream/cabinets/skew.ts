/** A message may take this long to arrive. */
const TRANSIT_MS = 2000;
/** Within a connection it may have waited this long behind others. A time that is further off is not to be trusted. */
export const TRUSTED_MS = 60_000;

/**
 * How far a node's clock is ahead of this one. It moves seldom, so that a sample which comes live and again in a
 * backlog gets one time. Pure.
 */
export class Skew {
  ms = 0;

  see({ sentMs, nowMs, isBirth }: { sentMs: number; nowMs: number; isBirth: boolean }): void {
    const aheadMs = Math.ceil(sentMs - nowMs);
    const slackMs = isBirth || this.ms > 0 ? TRANSIT_MS : TRUSTED_MS;
    if (aheadMs <= this.ms && aheadMs >= this.ms - slackMs) return;
    this.ms = aheadMs <= 0 && aheadMs >= -TRANSIT_MS ? 0 : aheadMs;
  }
}
