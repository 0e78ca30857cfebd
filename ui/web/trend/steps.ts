import type { Value } from "../../../gateway/core/tags/tag.ts";
import type { HistoryView, SampleView } from "../../server/shapes.ts";

/** From `timeMs` on, the tag held this. Null is no good value. */
export interface Step {
  timeMs: number;
  value: Value | null;
}

export interface Range {
  fromMs: number;
  toMs: number;
}

/** A tag's changes in time order, known to hold until `knownMs`. */
export interface Steps {
  steps: readonly Step[];
  knownMs: number;
}

export function stepOf({ time, value, quality }: SampleView): Step {
  return { timeMs: Date.parse(time), value: quality === "good" ? value : null };
}

export function storedSteps(history: Pick<HistoryView, "before" | "samples"> | undefined): Step[] {
  return [history?.before ?? [], history?.samples ?? []].flat().map(stepOf);
}

/**
 * Columns for a stepped chart: the times, then each tag's value at every one of them. A value is drawn up to the moment
 * at which it was lost, and no further than it is known.
 */
export function stepColumns(tags: readonly Steps[], { fromMs, toMs }: Range): [number[], ...(number | null)[][]] {
  const moments = new Set([fromMs, toMs]);
  for (const { steps, knownMs } of tags) {
    moments.add(knownMs);
    for (const { timeMs, value } of steps) {
      moments.add(timeMs);
      if (value === null) moments.add(timeMs - 0.5);
    }
  }
  const times = [...moments].filter((timeMs) => timeMs >= fromMs && timeMs <= toMs).sort((a, b) => a - b);
  const columns = tags.map(({ steps, knownMs }) => {
    let next = 0;
    return times.map((timeMs) => {
      while (next < steps.length && steps[next]!.timeMs <= timeMs) next++;
      const value = steps[next - 1]?.value ?? null;
      return value === null || typeof value === "string" || timeMs > knownMs ? null : Number(value);
    });
  });
  return [times, ...columns];
}

/**
 * An SVG path that fills a box from the lowest value to the highest, or over a `span`, and breaks where there is no
 * good value.
 */
export function sparkPath(
  tag: Steps,
  { range, width, height, span }: { range: Range; width: number; height: number; span?: [number, number] },
): string {
  const [times, values = []] = stepColumns([tag], range);
  const good = values.filter((value) => value !== null);
  const [low, high] = span ?? [Math.min(...good), Math.max(...good)];
  return values.map((value, i) => {
    if (value === null) return "";
    const x = (width * (times[i]! - range.fromMs) / (range.toMs - range.fromMs)).toFixed(1);
    const y = (high > low ? height * Math.min(Math.max((high - value) / (high - low), 0), 1) : height / 2).toFixed(1);
    return (values[i - 1] ?? null) === null ? `M${x} ${y}` : `H${x}V${y}`;
  }).join("");
}

/** What a tag held at a moment. */
export function valueAt({ steps, knownMs }: Steps, timeMs: number): Value | null {
  return timeMs > knownMs ? null : steps.findLast((step) => step.timeMs <= timeMs)?.value ?? null;
}

/** The steps that hold at some time within a range. */
export function stepsWithin({ steps }: Steps, { fromMs, toMs }: Range): Step[] {
  return steps.filter(({ timeMs }, i) => timeMs <= toMs && (steps[i + 1]?.timeMs ?? Infinity) > fromMs);
}

/** A range scaled about the moment that stands at `share` of its width. */
export function zoomed({ fromMs, toMs }: Range, { factor, share }: { factor: number; share: number }): Range {
  const growthMs = (toMs - fromMs) * (factor - 1);
  return { fromMs: fromMs - growthMs * share, toMs: toMs + growthMs * (1 - share) };
}

/** A range moved by a share of its width. */
export function panned({ fromMs, toMs }: Range, share: number): Range {
  const byMs = (toMs - fromMs) * share;
  return { fromMs: fromMs + byMs, toMs: toMs + byMs };
}

/** The times within a range for which one good value held, as shares of that range. */
export function stretchesOf(tag: Steps, range: Range): { from: number; to: number; value: Value }[] {
  const shareOf = (timeMs: number): number =>
    Math.min(Math.max((Math.min(timeMs, tag.knownMs) - range.fromMs) / (range.toMs - range.fromMs), 0), 1);
  const changes = stepsWithin(tag, range).filter(({ value }, i, all) => value !== all[i - 1]?.value);
  return changes.flatMap(({ timeMs, value }, i) => {
    const [from, to] = [shareOf(timeMs), shareOf(changes[i + 1]?.timeMs ?? Infinity)];
    return value === null || to <= from ? [] : { from, to, value };
  });
}
