import type { Limits, Problem } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import { bytesOf, type Layout } from "./layout.ts";
import { say } from "./messages.ts";

const utf8 = new TextDecoder("utf-8", { fatal: true });

/** Reads and writes a text. */
export class TextCodec {
  readonly invalidReason: Message = say.lengthWord;
  readonly #size: number;
  readonly #capacity: number;
  /** The offsets of the length's bytes, most significant first. */
  readonly #count: number[];
  /** 1 where each pair of characters is swapped. */
  readonly #swap: number;

  constructor(layout: Layout, limits: Limits) {
    const { capacity, counted, swapped = false } = layout.point.text!;
    this.#size = bytesOf(layout, limits);
    this.#capacity = capacity;
    this.#count = !counted ? [] : limits.cellBytes === 1 ? [0] : limits.byteOrder === "low-first" ? [1, 0] : [0, 1];
    const otherOrder = limits.cellBytes === 2 && (layout.byteOrder ?? limits.byteOrder) !== limits.byteOrder;
    this.#swap = Number(swapped !== otherOrder);
  }

  /** Takes UTF-8, and else CP949, which Korean programming tools store. Gives nothing for an impossible length. */
  decode(bytes: Uint8Array, at: number): string | undefined {
    const counted = this.#count.length > 0;
    const length = counted ? this.#count.reduce((sum, offset) => sum * 256 + bytes[at + offset]!, 0) : this.#capacity;
    if (length > this.#capacity) return undefined;
    const all = Uint8Array.from({ length }, (_, i) => bytes[at + this.#count.length + (i ^ this.#swap)]!);
    const characters = all.includes(0) ? all.subarray(0, all.indexOf(0)) : all;
    try {
      return utf8.decode(characters);
    } catch {
      return new TextDecoder("euc-kr").decode(characters);
    }
  }

  /** Takes ASCII alone, since nothing tells which encoding the device would show. */
  encode(text: string): Uint8Array | Problem {
    if (!/^[\t\n\r -~]*$/.test(text)) return { problem: say.onlyAscii };
    if (text.length > this.#capacity) {
      return { problem: say.textTooLong({ length: text.length, capacity: this.#capacity }) };
    }
    const bytes = new Uint8Array(this.#size);
    this.#count.toReversed().forEach((offset, rank) => bytes[offset] = text.length >> (8 * rank));
    for (let i = 0; i < text.length; i++) bytes[this.#count.length + (i ^ this.#swap)] = text.charCodeAt(i);
    return bytes;
  }
}
