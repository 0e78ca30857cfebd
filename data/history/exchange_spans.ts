/** Reads many neighbouring tags of an hour at once, leaving whole minutes as the text that the file holds. */
import { ARG } from "../database.ts";
import { GOOD, QUALITIES, type Quality } from "../quality.ts";
import type { Stretch } from "../replica.ts";
import type { Sample } from "../store.ts";
import type { HourReader } from "./hour_reader.ts";
import { hourOf, MINUTE_MS } from "./layout.ts";
import { type BatchValues, inTimeOrder, unpackMinute } from "./packing.ts";
import { GROUP_SIZE, hour, minuteKey, sliceOf } from "./schema.ts";

const ROWS = hour.selectFrom("minutes").selectAll().where("key", ">=", ARG).where("key", "<", ARG);
const BATCHES = hour.selectFrom("batches").select(["offset", "quality", "first", "data"]).where("slice", "=", ARG)
  .orderBy("offset").orderBy("id");

/** A tag's samples in one minute. If the minute lies wholly in the stretch and all are good, it may be their row. */
type Minute = Sample[] | string;

/** A tag over the minutes that a stretch touches. */
export interface Span {
  /** What it held as the first of those minutes began. */
  before?: Sample;
  /** By the minute of the hour. */
  minutes: (Minute | undefined)[];
}

interface Batch {
  timeMs: number;
  quality: Quality;
  first: number;
  values: BatchValues;
}

/** For one stretch. Use a new one after a write. */
export class SpanReader {
  readonly #reader: HourReader;
  readonly #stretch: Stretch;
  /** The last group's, by minute. */
  #uncompacted: { group: number; batches: Batch[][] } | undefined;

  constructor(reader: HourReader, stretch: Stretch) {
    this.#reader = reader;
    this.#stretch = stretch;
  }

  /** Of tags in any order. Each run of neighbours costs one query a minute. */
  read(tags: number[]): Map<number, Span> {
    const spans = new Map<number, Span>();
    const sorted = tags.toSorted((a, b) => a - b);
    for (let start = 0, end = 1; start < sorted.length; end++) {
      if (sorted[end] === sorted[end - 1]! + 1 && sorted[end]! % GROUP_SIZE !== 0) continue;
      this.#readRun(sorted[start]!, end - start).forEach((span, index) => spans.set(sorted[start + index]!, span));
      start = end;
    }
    return spans;
  }

  #readRun(firstTag: number, count: number): Span[] {
    const reader = this.#reader;
    const [firstMinute, lastMinute] = minutesOf(this.#stretch);
    const spans = Array.from({ length: count }, (): Span => ({ minutes: [] }));
    for (let minute = Math.max(0, firstMinute - 1); minute <= lastMinute; minute++) {
      this.#readMinute(spans, { firstTag, minute });
    }
    for (const [index, span] of spans.entries()) {
      const tag = firstTag + index;
      span.before = (span.minutes[firstMinute - 1] as Sample[] | undefined)?.at(-1);
      delete span.minutes[firstMinute - 1];
      if (firstMinute > 1) span.before ??= reader.samples(tag, { lastMinute: firstMinute - 2 }).at(-1);
      span.before ??= reader.opening(tag);
    }
    return spans;
  }

  #readMinute(spans: Span[], { firstTag, minute }: { firstTag: number; minute: number }): void {
    const { database, hourMs } = this.#reader;
    const startMs = hourMs + minute * MINUTE_MS;
    const batches = this.#batchesOf(firstTag, minute);
    const mayStay = batches.length === 0 && isWithin(startMs, this.#stretch);
    const firstKey = minuteKey(minute, firstTag);
    for (const { key, data } of database.prepared(ROWS).all(firstKey, firstKey + spans.length * 4)) {
      const { minutes } = spans[(key - firstKey) >> 2]!;
      if (mayStay && key % 4 === GOOD) minutes[minute] = data;
      else {
        const into = minutes[minute] = samplesOf(minutes[minute], startMs);
        unpackMinute(data, { startMs, quality: QUALITIES[key % 4]!, into });
      }
    }
    for (const [index, { minutes }] of spans.entries()) {
      for (const { timeMs, quality, first, values } of batches) {
        const value = values[firstTag + index - first];
        if (value !== undefined) ((minutes[minute] ??= []) as Sample[]).push({ timeMs, value, quality });
      }
      const found = minutes[minute];
      if (Array.isArray(found)) minutes[minute] = inTimeOrder(found);
    }
  }

  #batchesOf(tag: number, minute: number): Batch[] {
    const { database, hourMs } = this.#reader;
    const group = sliceOf(0, tag);
    if (this.#uncompacted?.group !== group) this.#uncompacted = { group, batches: [] };
    return this.#uncompacted.batches[minute] ??= database.prepared(BATCHES).all(sliceOf(minute * MINUTE_MS, tag)).map(
      ({ offset, quality, first, data }) => (
        { timeMs: hourMs + offset, quality: QUALITIES[quality]!, first, values: JSON.parse(data) }
      ),
    );
  }
}

export function samplesOf(minute: Minute | undefined, startMs: number): Sample[] {
  if (typeof minute !== "string") return minute ?? [];
  const into: Sample[] = [];
  unpackMinute(minute, { startMs, quality: "good", into });
  return inTimeOrder(into);
}

/** Whether the minute that starts then lies wholly in the stretch. */
export function isWithin(startMs: number, [fromMs, toMs]: Stretch): boolean {
  return startMs >= fromMs && startMs + MINUTE_MS <= toMs;
}

export function minuteOf(timeMs: number): number {
  return Math.floor((timeMs - hourOf(timeMs)) / MINUTE_MS);
}

export function minutesOf([fromMs, toMs]: Stretch): [first: number, last: number] {
  return [minuteOf(fromMs), minuteOf(toMs - 1)];
}
