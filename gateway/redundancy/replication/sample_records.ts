/** Samples as they cross the link: records of one size, with their texts and reasons in a list beside them. */

import { BAD, GOOD } from "../../../data/quality.ts";
import { copied, type TagTable } from "../../core/tags/tag_table.ts";

/** Where each part lies. The value of a text, and a reason, are places among the words. */
const [ID, QUALITY, REASON, VALUE, TIME, RECORD_BYTES] = [0, 4, 5, 9, 17, 25];

const YEAR_10000_MS = Date.UTC(10_000, 0);

/** Throws at a stamp that is no time, which would otherwise fail every later reading of its tag. */
export function checkStamp(utcMs: number): void {
  if (typeof utcMs !== "number" || !(Math.abs(utcMs) < YEAR_10000_MS)) throw new Error(`${utcMs} is not a time`);
}

export class SampleWriter {
  count = 0;
  readonly #table: TagTable;
  readonly #words = new Map<string, number>();
  #bytes = new Uint8Array(1024 * RECORD_BYTES);
  #view = new DataView(this.#bytes.buffer);

  constructor(table: TagTable) {
    this.#table = table;
  }

  /** Adds a tag as it is now. */
  add(id: number, utcMs: number): void {
    const table = this.#table;
    const at = this.count++ * RECORD_BYTES;
    if (at === this.#bytes.length) {
      this.#bytes = copied(this.#bytes, new Uint8Array(2 * at));
      this.#view = new DataView(this.#bytes.buffer);
    }
    const quality = table.quality(id);
    const isText = quality !== BAD && table.info(id)?.type === "string";
    this.#view.setUint32(at + ID, id);
    this.#view.setUint8(at + QUALITY, quality);
    this.#view.setUint32(at + REASON, quality === GOOD ? 0 : this.#placeOf(table.reason(id)!));
    this.#view.setFloat64(at + VALUE, isText ? this.#placeOf(table.value(id) as string) : table.number(id));
    this.#view.setFloat64(at + TIME, utcMs);
  }

  /** Empties it. `bytes` holds until the next `add`. */
  take(): { words: string[]; bytes: Uint8Array } {
    const taken = { words: [...this.#words.keys()], bytes: this.#bytes.subarray(0, this.count * RECORD_BYTES) };
    this.#words.clear();
    this.count = 0;
    return taken;
  }

  #placeOf(word: string): number {
    return this.#words.getOrInsert(word, this.#words.size);
  }
}

export class SampleReader {
  readonly count: number;
  readonly #view: DataView;
  readonly #words: string[];

  constructor(bytes: Uint8Array, words: string[]) {
    if (bytes.length % RECORD_BYTES !== 0) throw new Error("its samples are cut short");
    this.count = bytes.length / RECORD_BYTES;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#words = words;
    for (let index = 0; index < this.count; index++) checkStamp(this.utcMs(index));
  }

  /** The sender's number for the tag. */
  id(index: number): number {
    return this.#view.getUint32(index * RECORD_BYTES + ID);
  }

  utcMs(index: number): number {
    return this.#view.getFloat64(index * RECORD_BYTES + TIME);
  }

  /** Gives a sample to a tag of the same kind. One that it already has is no change. */
  show(index: number, table: TagTable, id: number): void {
    const at = index * RECORD_BYTES;
    const quality = this.#view.getUint8(at + QUALITY);
    const reason = quality === GOOD ? "" : this.#words[this.#view.getUint32(at + REASON)] ?? "";
    if (quality >= BAD) return table.setBad(id, reason);
    const value = this.#view.getFloat64(at + VALUE);
    if (table.info(id)!.type === "string") {
      const text = this.#words[value] ?? "";
      if (quality === GOOD || table.value(id) !== text) table.setText(id, text);
    } else if (quality === GOOD || table.quality(id) === BAD || table.number(id) !== value) table.set(id, value);
    if (quality !== GOOD) table.setStale(id, reason);
  }
}
