/** Turns JSON by time into JSON by tag. It copies each value's bytes: parsing and printing them took most of the time. */
import { DamageError } from "../database.ts";
import { say } from "../messages.ts";
import { QUALITIES } from "../quality.ts";
import { GROUP_SIZE } from "./schema.ts";

/** Values of one time and quality: a row of `batches`, whose `data` is valid JSON. */
export interface Batch {
  /** Within its minute. */
  offsetMs: number;
  quality: number;
  /** The place within its group of the tag that the keys count from. */
  first: number;
  data: Uint8Array;
}

interface Transposed {
  /** The JSON of a row of `minutes`; empty where the tag has no sample of that quality. */
  row(place: number, quality: number): Uint8Array;
  /** The tag's last sample, with its value as JSON. */
  last(place: number): { offsetMs: number; quality: number; value: Uint8Array } | undefined;
}

const [QUOTE, COMMA, ZERO, COLON, BACKSLASH, OPEN_BRACE, CLOSE_BRACE] = [0x22, 0x2c, 0x30, 0x3a, 0x5c, 0x7b, 0x7d];
const ROWS_PER_TAG = QUALITIES.length;
const encoder = new TextEncoder();

/** `batches` are of one group and in time order. Where a tag has two samples of one time, the first stays. */
export function transpose(batches: readonly Batch[]): Transposed {
  const labels = batches.map(({ offsetMs }) => encoder.encode(`,"${offsetMs}":`));
  const sizes = new Int32Array(GROUP_SIZE * ROWS_PER_TAG);
  const values = new Values();
  for (const [index, batch] of batches.entries()) {
    for (values.open(batch); values.next();) {
      sizes[values.place * ROWS_PER_TAG + batch.quality]! += labels[index]!.length + values.end - values.start;
    }
  }
  const starts = new Int32Array(sizes.length + 1);
  sizes.forEach((size, row) => starts[row + 1] = starts[row]! + (size && size + 1));
  const bytes = new Uint8Array(starts.at(-1)!);
  const ends = starts.slice();
  const lasts = { batch: new Int32Array(GROUP_SIZE).fill(-1), start: new Int32Array(GROUP_SIZE) };
  values.forget();
  for (const [index, batch] of batches.entries()) {
    const { data, quality } = batch;
    const label = labels[index]!;
    for (values.open(batch); values.next();) {
      const { place, start, end } = values;
      let at = ends[place * ROWS_PER_TAG + quality]!;
      for (let i = 0; i < label.length; i++) bytes[at++] = label[i]!;
      lasts.batch[place] = index;
      lasts.start[place] = at;
      for (let i = start; i < end; i++) bytes[at++] = data[i]!;
      ends[place * ROWS_PER_TAG + quality] = at;
    }
  }
  sizes.forEach((size, row) => {
    if (size === 0) return;
    bytes[starts[row]!] = OPEN_BRACE;
    bytes[ends[row]!] = CLOSE_BRACE;
  });
  return {
    row: (place, quality) =>
      bytes.subarray(starts[place * ROWS_PER_TAG + quality], starts[place * ROWS_PER_TAG + quality + 1]),
    last(place) {
      if (lasts.batch[place]! < 0) return undefined;
      const { offsetMs, quality } = batches[lasts.batch[place]!]!;
      return { offsetMs, quality, value: bytes.subarray(lasts.start[place], ends[place * ROWS_PER_TAG + quality]) };
    },
  };
}

/** Steps through the values of batches, leaving out a tag's second of one time. */
class Values {
  place = 0;
  /** Of the value in its batch's data. */
  start = 0;
  end = 0;
  #batch!: Batch;
  readonly #seenMs = new Int32Array(GROUP_SIZE).fill(-1);

  open(batch: Batch): void {
    this.#batch = batch;
    this.place = batch.first - 1;
    this.end = 0;
  }

  forget(): void {
    this.#seenMs.fill(-1);
  }

  next(): boolean {
    const { data, first, offsetMs } = this.#batch;
    const last = data.length - 1;
    for (let at = this.end + 1; at < last; at++) {
      this.place++;
      if (data[0] === OPEN_BRACE) {
        let key = 0;
        const isNegative = data[++at]! < ZERO;
        for (at += Number(isNegative); at < last && data[at] !== QUOTE; at++) key = key * 10 + data[at]! - ZERO;
        this.place = first + (isNegative ? -key : key);
        if (data[++at] !== COLON) throw new DamageError(say.batchKeyDamaged);
        at++;
      }
      if (!(this.place >= 0 && this.place < GROUP_SIZE)) throw new DamageError(say.batchOfOtherGroup);
      this.start = at;
      if (data[at] === QUOTE) { for (at++; at < last && data[at] !== QUOTE; at++) if (data[at] === BACKSLASH) at++; }
      while (at < last && data[at] !== COMMA) at++;
      this.end = at;
      if (this.#seenMs[this.place] === offsetMs) continue;
      this.#seenMs[this.place] = offsetMs;
      return true;
    }
    return false;
  }
}
