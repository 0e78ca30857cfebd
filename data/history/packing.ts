/** Samples to and from the JSON that the files hold. */
import { DamageError } from "../database.ts";
import { say } from "../messages.ts";
import { GOOD, QUALITIES, type Quality } from "../quality.ts";
import type { Sample } from "../store.ts";
import type { StateRow } from "./schema.ts";

export type Value = Sample["value"];

/** The values of a batch, by their tags' distance from the first: an array if none is skipped. */
export type BatchValues = Record<number, Value | undefined>;

/** `tags` holds no tag twice. */
export function packBatch(tags: number[], values: Value[]): { first: number; data: string } {
  const first = tags[0]!;
  if (tags.every((tag, index) => tag === first + index)) return { first, data: JSON.stringify(values) };
  let data = "";
  for (let i = 0; i < tags.length; i++) data += `${i ? "," : "{"}"${tags[i]! - first}":${valueText(values[i]!)}`;
  return { first, data: `${data}}` };
}

/** Calls `visit` with each key of a batch's values. */
export function forEachKey(values: BatchValues, visit: (key: number) => void): void {
  if (Array.isArray(values)) { for (let key = 0; key < values.length; key++) visit(key); }
  else for (const key in values) visit(Number(key));
}

export function valueText(value: Value): string {
  return typeof value === "string" ? JSON.stringify(value) : `${value}`;
}

const [QUOTE, COMMA, BACKSLASH, BRACE, ZERO] = [0x22, 0x2c, 0x5c, 0x7d, 0x30];

/**
 * Adds the samples of a row of `minutes` to `into`. Closing an hour reads every sample, and `JSON.parse` would make a
 * hash table of each row's scattered keys.
 */
export function unpackMinute(data: string, { startMs, quality, into }: {
  startMs: number;
  quality: Quality;
  into: Sample[];
}): void {
  if (data.charCodeAt(data.length - 1) !== BRACE) throw new DamageError(say.minuteCutShort);
  for (let at = 2; at < data.length; at += 2) {
    let offsetMs = 0;
    for (; at < data.length && data.charCodeAt(at) !== QUOTE; at++) {
      offsetMs = offsetMs * 10 + data.charCodeAt(at) - ZERO;
    }
    const start = at += 2;
    let whole = 0;
    if (data.charCodeAt(at) === QUOTE) {
      for (at++; at < data.length && data.charCodeAt(at) !== QUOTE; at++) if (data.charCodeAt(at) === BACKSLASH) at++;
    }
    for (let code; at < data.length - 1 && (code = data.charCodeAt(at)) !== COMMA; at++) {
      whole = code >= ZERO && code <= ZERO + 9 ? whole * 10 + code - ZERO : NaN;
    }
    const isWhole = whole < 1e15 && at > start;
    into.push({ timeMs: startMs + offsetMs, value: isWhole ? whole : JSON.parse(data.slice(start, at)), quality });
  }
}

/** Sorts samples by time. Of several with one time, the first is kept. */
export function inTimeOrder(samples: Sample[]): Sample[] {
  if (samples.every((sample, i) => i === 0 || sample.timeMs > samples[i - 1]!.timeMs)) return samples;
  return samples.sort((a, b) => a.timeMs - b.timeMs).filter((sample, i) => sample.timeMs !== samples[i - 1]?.timeMs);
}

export function sampleOf({ time, value, quality }: Omit<StateRow, "tag">): Sample {
  return { timeMs: time, value: JSON.parse(value), quality: QUALITIES[quality]! };
}

/** A few samples as `[[offset, value, quality], ...]`, with a good quality left out. */
export function packSamples(samples: Sample[], startMs: number): string {
  return JSON.stringify(
    samples.map(({ timeMs, value, quality }) =>
      quality === "good" ? [timeMs - startMs, value] : [timeMs - startMs, value, QUALITIES.indexOf(quality)]
    ),
  );
}

export function unpackSamples(text: string, startMs: number): Sample[] {
  return (JSON.parse(text) as [number, Value, number?][]).map(([offsetMs, value, quality = GOOD]) => (
    { timeMs: startMs + offsetMs, value, quality: QUALITIES[quality]! }
  ));
}

/** The sample that says that nothing is known of a tag from `timeMs` on. */
export function endOf(last: Sample, timeMs: number): Sample {
  return { timeMs: Math.max(timeMs, last.timeMs + 1), value: last.value, quality: "stale" };
}
