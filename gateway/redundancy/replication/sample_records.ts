/** Samples as they cross the link: records of one size, with their texts and reasons in a list beside them. */

import { BAD, GOOD } from "../../../data/quality.ts";
import { MessageError } from "../../../messages/error.ts";
import { type Message, PLAIN } from "../../../messages/message.ts";
import { troubledTag } from "../../core/tags/passed_on.ts";
import { copied, type TagTable, uncodedReason } from "../../core/tags/tag_table.ts";
import { say } from "./messages.ts";
import type { SampleWords } from "./wire.ts";

/** Where each part lies. The value of a text, and a reason, are places among the words. */
const [ID, QUALITY, REASON, VALUE, TIME, RECORD_BYTES] = [0, 4, 5, 9, 17, 25];

const YEAR_10000_MS = Date.UTC(10_000, 0);

/** Throws at a stamp that is no time, which would otherwise fail every later reading of its tag. */
export function checkStamp(utcMs: number): void {
  if (typeof utcMs !== "number" || !(Math.abs(utcMs) < YEAR_10000_MS)) {
    throw new MessageError(say.notATime({ value: String(utcMs) }));
  }
}

export class SampleWriter {
  count = 0;
  readonly #table: TagTable;
  readonly #words = new Map<string | Message, number>();
  /** By their English: tags that fail alike need not share one object. */
  readonly #reasons = new Map<string, Message>();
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
    this.#view.setUint32(at + REASON, quality === GOOD ? 0 : this.#placeOfReason(table.reason(id)!));
    this.#view.setFloat64(at + VALUE, isText ? this.#placeOf(table.value(id) as string) : table.number(id));
    this.#view.setFloat64(at + TIME, utcMs);
  }

  /** Empties it. `bytes` holds until the next `add`. */
  take(): SampleWords & { bytes: Uint8Array } {
    const taken: SampleWords & { bytes: Uint8Array } = {
      words: [],
      bytes: this.#bytes.subarray(0, this.count * RECORD_BYTES),
    };
    for (const [word, place] of this.#words) {
      taken.words.push(typeof word === "string" ? word : word.en);
      if (typeof word === "string" || word.code === PLAIN) continue;
      (taken.reasons ??= {})[place] = { code: word.code, ko: word.ko, tag: troubledTag(word) };
    }
    this.#words.clear();
    this.#reasons.clear();
    this.count = 0;
    return taken;
  }

  #placeOfReason(reason: Message): number {
    const first = this.#reasons.getOrInsert(reason.en, reason);
    return this.#placeOf(first.code === reason.code ? first : reason);
  }

  #placeOf(word: string | Message): number {
    return this.#words.getOrInsert(word, this.#words.size);
  }
}

export class SampleReader {
  readonly count: number;
  readonly #view: DataView;
  readonly #words: string[];
  readonly #coded: SampleWords["reasons"];
  /** By place, so that tags share one. */
  readonly #reasons = new Map<number, Message>();

  constructor(bytes: Uint8Array, { words, reasons }: SampleWords) {
    if (bytes.length % RECORD_BYTES !== 0) throw new MessageError(say.samplesCut);
    this.count = bytes.length / RECORD_BYTES;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#words = words;
    this.#coded = reasons;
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
    if (quality >= BAD) return table.setBad(id, this.#reasonAt(at));
    const value = this.#view.getFloat64(at + VALUE);
    if (table.info(id)!.type === "string") {
      const text = this.#words[value] ?? "";
      if (quality === GOOD || table.value(id) !== text) table.setText(id, text);
    } else if (quality === GOOD || table.quality(id) === BAD || table.number(id) !== value) table.set(id, value);
    if (quality !== GOOD) table.setStale(id, this.#reasonAt(at));
  }

  #reasonAt(at: number): Message {
    return this.#reasons.getOrInsertComputed(this.#view.getUint32(at + REASON), (place) => {
      const [en, coded] = [this.#words[place] ?? "", this.#coded?.[place]];
      if (!coded) return uncodedReason(en);
      const { code, ko, tag } = coded;
      return { code, en, ko, ...tag !== undefined && { args: { tag } } };
    });
  }
}
