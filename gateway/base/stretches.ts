/** Sets of times, as stretches that are in order and apart. */

import type { Stretch } from "../../data/replica.ts";

export function withStretch(stretches: readonly Stretch[], [fromMs, toMs]: Stretch): Stretch[] {
  if (!(fromMs < toMs)) return [...stretches];
  const touching = stretches.filter(([start, end]) => start <= toMs && end >= fromMs);
  return [
    ...stretches.filter(([, end]) => end < fromMs),
    [Math.min(fromMs, touching[0]?.[0] ?? fromMs), Math.max(toMs, touching.at(-1)?.[1] ?? toMs)],
    ...stretches.filter(([start]) => start > toMs),
  ];
}

/** The parts of a stretch that the set leaves out. */
export function gapsIn(stretches: readonly Stretch[], [fromMs, toMs]: Stretch): Stretch[] {
  const gaps: Stretch[] = [];
  for (const [start, end] of [...stretches, [Infinity, Infinity] satisfies Stretch]) {
    if (Math.min(start, toMs) > fromMs) gaps.push([fromMs, Math.min(start, toMs)]);
    fromMs = Math.max(fromMs, end);
  }
  return gaps;
}

export function until(stretches: readonly Stretch[], timeMs: number): Stretch[] {
  return stretches.filter(([start]) => start < timeMs).map(([start, end]) => [start, Math.min(end, timeMs)]);
}
