/** Whether a node counts as reaching the broker, when a pair decides on a hand-over. */
import { REACH } from "../../core/scan/duty.ts";
import { CONNECT_LIMIT_MS } from "./connection.ts";
import { LONGEST_RETRY_MS } from "./dialler.ts";

/** A standby notices a silent broker within one and a half of these. */
export const PROBE_KEEP_ALIVE_MS = 2000;

interface Contact {
  isConnected: boolean;
  /** Since the connection was made or lost. */
  forMs: number;
  failures: number;
}

/**
 * A broker that stops or returns for both nodes must move nothing, though they learn of it at different moments. So it
 * is lost only once the standby would have noticed too, and a standby reaches it only once the active has tried again.
 */
export function brokerReach(
  { isConnected, forMs, failures }: Contact,
  { leading, brokers }: { leading: boolean; brokers: number },
): string {
  if (!isConnected) return failures >= brokers && forMs > 2 * PROBE_KEEP_ALIVE_MS ? REACH.down : REACH.unknown;
  return leading || forMs > brokers * (CONNECT_LIMIT_MS + LONGEST_RETRY_MS) ? REACH.up : REACH.unknown;
}
