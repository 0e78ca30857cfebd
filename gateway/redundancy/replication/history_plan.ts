import { HOUR_MS, hourOf } from "../../../data/history/layout.ts";
import type { HistoryFiles, HistoryRequest, Stretch } from "../../../data/replica.ts";
import { gapsIn } from "../../base/stretches.ts";

export type Wanted = Omit<HistoryRequest, "fromTag">;

/** What to fetch of the other node's history before a time, given the stretches that are in sync. By hour, newest first. */
export function planFetch(
  inSync: readonly Stretch[],
  { ours, theirs, beforeMs, keepMs, keepSummariesMs }: {
    ours: HistoryFiles;
    theirs: HistoryFiles;
    beforeMs: number;
    keepMs: number;
    keepSummariesMs: number;
  },
): Wanted[][] {
  const [held, whole] = [new Set(ours.hours), new Set(theirs.hours)];
  const summarised = theirs.months.flatMap(([fromMs, toMs]) =>
    Array.from({ length: (toMs - fromMs) / HOUR_MS }, (_, index) => fromMs + index * HOUR_MS)
  );
  return [...whole.union(new Set(summarised))].sort((a, b) => b - a).map((hourMs): Wanted[] => {
    const isWhole = whole.has(hourMs);
    if (hourMs >= beforeMs || hourMs < hourOf(beforeMs - (isWhole ? keepMs : keepSummariesMs))) return [];
    const hour: Stretch = [hourMs, Math.min(hourMs + HOUR_MS, beforeMs)];
    const gaps = gapsIn(inSync, hour).reverse();
    if (!isWhole) return gaps.length > 0 ? [{ stretch: hour, purged: true }] : [];
    // A purge takes the oldest first, so a file that is missing among others was lost.
    const isLost = !held.has(hourMs) && hourMs > (ours.hours[0] ?? Infinity);
    return (isLost ? [hour] : gaps).map((stretch) => ({ stretch }));
  }).filter((requests) => requests.length > 0);
}
