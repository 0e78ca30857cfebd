import type { Sample, Summary } from "../store.ts";
import { HOUR_MS, PERIOD_MS } from "./layout.ts";
import { packSamples, unpackSamples } from "./packing.ts";
import type { SummaryRow } from "./schema.ts";
import { Outline } from "./thinning.ts";

/** A tag over five minutes, or over an hour that is purged. */
export interface Period extends Summary {
  startMs: number;
  /** At most four of its samples, for long trends. */
  outline: Sample[];
}

export function emptySummary(): Summary {
  return { min: null, max: null, mean: null, goodMs: 0 };
}

/** Makes `total` cover `part` too. */
export function addSummary(total: Summary, part: Summary): void {
  total.goodMs += part.goodMs;
  if (part.mean === null) return;
  total.min = Math.min(total.min ?? Infinity, part.min!);
  total.max = Math.max(total.max ?? -Infinity, part.max!);
  total.mean = total.mean === null ? part.mean : total.mean + (part.mean - total.mean) * (part.goodMs / total.goodMs);
}

/** The five-minute periods of a tag's hour that have good time or samples. Time from `untilMs` on is not counted. */
export function summarise(samples: Sample[], { hourMs, opening, untilMs = Infinity }: {
  hourMs: number;
  opening?: Sample;
  untilMs?: number;
}): Period[] {
  const periods: Period[] = [];
  let held = opening;
  let next = 0;
  for (let startMs = hourMs; startMs < hourMs + HOUR_MS; startMs += PERIOD_MS) {
    const endMs = startMs + PERIOD_MS;
    const outline = new Outline();
    let min = Infinity, max = -Infinity, sum = 0, numberMs = 0, goodMs = 0;
    for (let atMs = startMs; atMs < endMs;) {
      const sample = samples[next];
      const changeMs = sample ? Math.min(sample.timeMs, endMs) : endMs;
      const heldMs = Math.min(changeMs, untilMs) - atMs;
      if (heldMs > 0 && held?.quality === "good") {
        goodMs += heldMs;
        if (typeof held.value !== "string") {
          const value = Number(held.value);
          if (value < min) min = value;
          if (value > max) max = value;
          sum += value * (heldMs / PERIOD_MS);
          numberMs += heldMs;
        }
      }
      atMs = changeMs;
      if (changeMs < endMs) outline.add(held = samples[next++]!);
    }
    // Rounding must not put the mean of a constant beside it.
    const mean = Math.min(max, Math.max(min, sum * (PERIOD_MS / numberMs)));
    const figures = numberMs > 0 ? { min, max, mean } : emptySummary();
    const period = { ...figures, goodMs, startMs, outline: outline.samples() };
    if (goodMs > 0 || period.outline.length > 0) periods.push(period);
  }
  return periods;
}

/** Neighbouring periods as one. */
export function joinPeriods(periods: Period[], startMs: number): Period {
  const total = emptySummary();
  const outline = new Outline();
  for (const period of periods) {
    addSummary(total, period);
    for (const sample of period.outline) outline.add(sample);
  }
  return { ...total, startMs, outline: outline.samples() };
}

/** The columns of a {@link SummaryRow}, in order. */
export function columnsOf({ min, max, mean, goodMs, outline, startMs }: Period): (number | string | null)[] {
  return [min, max, mean, goodMs, packSamples(outline, startMs)];
}

export function periodOf({ min, max, mean, good_ms, outline }: SummaryRow, startMs: number): Period {
  return { min, max, mean, goodMs: good_ms, startMs, outline: unpackSamples(outline, startMs) };
}
