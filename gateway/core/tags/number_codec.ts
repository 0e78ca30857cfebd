import { TYPE_FACTS } from "../../../drivers/data_types.ts";
import type { DataType, Limits, Problem } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import { byteOffsets, bytesOf, type Layout } from "./layout.ts";
import { say } from "./messages.ts";
import { placesOf, roundTo, roundToDigits, shortestFloat32 } from "./rounding.ts";

const scratch = new DataView(new ArrayBuffer(8));

/** Reads and writes a number or a bit: one codec for both directions, so that they cannot disagree. */
export class NumberCodec {
  readonly #type: DataType;
  readonly #offsets: Uint8Array;
  readonly #size: number;
  readonly #bit: number | undefined;
  readonly #scale: number;
  readonly #offset: number;
  readonly #scaled: boolean;
  readonly #places: number;
  readonly #float: boolean;
  readonly #bcd: boolean;
  /** The count of an integer's values, and the least of them. */
  readonly #modulus: number;
  readonly #least: number;

  constructor(layout: Layout & { scale?: number; offset?: number }, limits: Limits) {
    this.#type = layout.type;
    this.#offsets = Uint8Array.from(byteOffsets(layout, limits));
    this.#size = bytesOf(layout, limits);
    this.#bit = layout.point.bit;
    this.#scale = layout.scale ?? 1;
    this.#offset = layout.offset ?? 0;
    this.#scaled = this.#scale !== 1 || this.#offset !== 0;
    this.#places = Math.max(placesOf(this.#scale), placesOf(this.#offset));
    const { form, min, max } = TYPE_FACTS[layout.type];
    this.#float = form === "float";
    this.#bcd = form === "bcd";
    this.#modulus = max - min + 1;
    this.#least = min;
  }

  /** Why {@link decode} gave no finite number. */
  get invalidReason(): Message {
    return this.#float ? say.notFinite : say.notBcd;
  }

  /** The value in engineering units; 0 or 1 for a bit; not finite where the bytes hold no value. */
  decode(bytes: Uint8Array, at: number): number {
    const offsets = this.#offsets;
    if (this.#float) return this.#decodeFloat(bytes, at);
    let raw = 0;
    for (let i = 0; i < offsets.length; i++) raw = raw * 256 + bytes[at + offsets[i]!]!;
    if (this.#type === "bool") return this.#bit === undefined ? Number(raw !== 0) : (raw >> this.#bit) & 1;
    if (this.#bcd) raw = fromBcd(raw);
    else if (raw >= this.#modulus + this.#least) raw -= this.#modulus;
    return this.#scaled ? this.#scaleInteger(raw) : raw;
  }

  /** The bytes that hold `value`. One that the type cannot hold is refused, never wrapped. */
  encode(value: number): Uint8Array | Problem {
    if (this.#type === "bool") return Uint8Array.of(value ? 1 : 0);
    const exact = (value - this.#offset) / this.#scale;
    const problem = this.#float ? this.#stageFloat(exact, value) : this.#stageInteger(exact, value);
    if (problem) return { problem };
    const bytes = new Uint8Array(this.#size);
    const skipped = this.#float ? 0 : 4 - this.#offsets.length;
    this.#offsets.forEach((offset, rank) => bytes[offset] = scratch.getUint8(skipped + rank));
    return bytes;
  }

  /** The least and the greatest value that the type holds, in engineering units. */
  range(): [number, number] {
    const ends = this.#float
      ? [TYPE_FACTS.float32.min, TYPE_FACTS.float32.max]
      : [this.#least, this.#least + this.#modulus - 1].map((raw) => this.#scaleInteger(raw));
    return [Math.min(...ends), Math.max(...ends)];
  }

  #scaleInteger(raw: number): number {
    // Adding 0 turns -0 into 0.
    return roundTo(raw * this.#scale + this.#offset, this.#places) + 0;
  }

  #decodeFloat(bytes: Uint8Array, at: number): number {
    const offsets = this.#offsets;
    for (let i = 0; i < offsets.length; i++) scratch.setUint8(i, bytes[at + offsets[i]!]!);
    const raw = offsets.length === 4 ? shortestFloat32(scratch.getFloat32(0)) : scratch.getFloat64(0);
    return this.#scaled ? roundToDigits(raw * this.#scale + this.#offset, offsets.length === 4 ? 9 : 15) : raw;
  }

  #stageFloat(raw: number, value: number): Message | undefined {
    if (!Number.isFinite(this.#type === "float32" ? Math.fround(raw) : raw)) {
      return say.tooLarge({ value, type: this.#type });
    }
    if (this.#type === "float32") scratch.setFloat32(0, raw);
    else scratch.setFloat64(0, raw);
  }

  #stageInteger(exact: number, value: number): Message | undefined {
    if (!this.#scaled && !Number.isInteger(exact)) return say.notWhole({ value, type: this.#type });
    const raw = Math.round(exact);
    if (!(raw >= this.#least && raw < this.#least + this.#modulus)) {
      const [min, max] = this.range();
      return say.outsideType({ value, type: this.#type, min, max });
    }
    scratch.setUint32(0, this.#bcd ? parseInt(String(raw), 16) : raw >>> 0);
  }
}

function fromBcd(raw: number): number {
  const digits = raw.toString(16);
  return /^\d+$/.test(digits) ? Number(digits) : NaN;
}
