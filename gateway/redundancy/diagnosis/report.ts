/** A node's view as it rides in every heartbeat. */

import type { Json } from "../../../data/store.ts";
import type { View } from "./observations.ts";

/** What one node tells the other. */
export interface Report extends View {
  /** Two nodes' lines can be compared only if this is the same. */
  shape: string;
  /** Names the last change that it saw, on which the other node tries its lines too. */
  change: string;
  /** The other node's change for which it has tried every line. Nothing while it is trying. */
  tried?: string;
}

/** Keeps a heartbeat within one Ethernet frame. */
const MAX_CHARS = 400;

/** Lines mostly fare alike, so two letters that repeat are sent once, with their count. What does not fit stays unknown. */
export function pack(report: Report): Json {
  // A count has at most four digits.
  const lines = report.lines.replace(/(..)\1{2,9998}/g, (run, two) => `${two}${run.length / 2}`);
  return { ...report, lines: lines.length > MAX_CHARS ? lines.slice(0, MAX_CHARS).replace(/\d+$/, "") : lines };
}

/** Nothing for a report of another layout. Frames are authenticated, so one of this layout is well formed. */
export function unpack(packed: unknown, shape: string): Report | undefined {
  const data = packed as Report | undefined;
  if (data?.shape !== shape) return undefined;
  return { ...data, lines: data.lines.replace(/(\D\D)(\d{1,4})/g, (_, two, count) => two.repeat(Number(count))) };
}
