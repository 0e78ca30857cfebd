/** As much of the protobuf wire format as Sparkplug needs. */

import type { Message } from "../../../messages/message.ts";
import { say } from "./messages.ts";

const [VARINT, FIXED64, SIZED, FIXED32] = [0, 1, 2, 5];
const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** Writes fields one after another. A field with no value is left out. */
export class FieldWriter {
  #bytes = new Uint8Array(256);
  #view = new DataView(this.#bytes.buffer);
  #length = 0;

  /** A negative number is written as 64 bits of two's complement. */
  integer(field: number, value: number | boolean | undefined): void {
    if (value === undefined) return;
    this.#key(field, { wire: VARINT, room: 10 });
    if (Number(value) >= 0) return this.#varint(Number(value));
    let rest = BigInt.asUintN(64, BigInt(value));
    for (; rest > 127n; rest >>= 7n) this.#bytes[this.#length++] = Number(rest & 127n) | 128;
    this.#bytes[this.#length++] = Number(rest);
  }

  float(field: number, value: number): void {
    this.#key(field, { wire: FIXED32, room: 4 });
    this.#view.setFloat32(this.#length, value, true);
    this.#length += 4;
  }

  double(field: number, value: number): void {
    this.#key(field, { wire: FIXED64, room: 8 });
    this.#view.setFloat64(this.#length, value, true);
    this.#length += 8;
  }

  text(field: number, value: string | undefined): void {
    if (value === undefined) return;
    this.message(field, () => {
      this.#reserve(value.length * 3);
      this.#length += encoder.encodeInto(value, this.#bytes.subarray(this.#length)).written;
    });
  }

  /** A field that holds what `write` writes. */
  message(field: number, write: () => void): void {
    this.#key(field, { wire: SIZED, room: 1 });
    const start = ++this.#length;
    write();
    const size = this.#length - start;
    // Most lengths fit the one byte that was kept for them.
    let more = 0;
    for (let rest = size; rest > 127; rest >>>= 7) more++;
    this.#reserve(more);
    if (more > 0) this.#bytes.copyWithin(start + more, start, this.#length);
    this.#length = start - 1;
    this.#varint(size);
    this.#length += size;
  }

  finish(): Uint8Array {
    return this.#bytes.subarray(0, this.#length);
  }

  #key(field: number, { wire, room }: { wire: number; room: number }): void {
    this.#reserve(2 + room);
    this.#varint(field * 8 + wire);
  }

  #varint(value: number): void {
    for (; value > 127; value = Math.floor(value / 128)) this.#bytes[this.#length++] = value % 128 + 128;
    this.#bytes[this.#length++] = value;
  }

  #reserve(room: number): void {
    if (this.#length + room <= this.#bytes.length) return;
    const bytes = new Uint8Array((this.#length + room) * 2);
    bytes.set(this.#bytes);
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer);
  }
}

/** Reads fields one after another, and throws at one that is cut short or is not of the kind asked for. */
export class FieldReader {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  #at = 0;
  #end: number;
  #wire = VARINT;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.#end = bytes.length;
  }

  /** Calls `read` with the number of each field. A field that it does not read is skipped. */
  fields(read: (field: number) => void): void {
    while (this.#at < this.#end) {
      const key = Number(this.#varint());
      this.#wire = key % 8;
      const start = this.#at;
      read(Math.floor(key / 8));
      if (this.#at === start) this.#skip();
    }
  }

  /** As `fields`, within the present field. */
  message(read: (field: number) => void): void {
    const outerEnd = this.#end;
    const start = this.#sized();
    [this.#at, this.#end] = [start, this.#at];
    this.fields(read);
    this.#end = outerEnd;
  }

  /** Unsigned. A bigint only where a number might not hold it. */
  integer(): number | bigint {
    this.#expect(VARINT);
    return this.#varint();
  }

  float(): number {
    this.#expect(FIXED32);
    return this.#view.getFloat32(this.#take(4), true);
  }

  double(): number {
    this.#expect(FIXED64);
    return this.#view.getFloat64(this.#take(8), true);
  }

  bytes(): Uint8Array {
    return this.#bytes.subarray(this.#sized(), this.#at);
  }

  text(): string {
    return decoder.decode(this.bytes());
  }

  #skip(): void {
    if (this.#wire === VARINT) this.#varint();
    else if (this.#wire === FIXED64) this.#take(8);
    else if (this.#wire === FIXED32) this.#take(4);
    else this.#sized();
  }

  #sized(): number {
    this.#expect(SIZED);
    return this.#take(Number(this.#varint()));
  }

  #varint(): number | bigint {
    let value = 0;
    for (let scale = 1; scale < 2 ** 49; scale *= 128) {
      const byte = this.#bytes[this.#take(1)]!;
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    let long = BigInt(value);
    for (let shift = 49n; shift < 70n; shift += 7n) {
      const byte = this.#bytes[this.#take(1)]!;
      long |= BigInt(byte & 127) << shift;
      if (byte < 128) return BigInt.asUintN(64, long);
    }
    throw new MalformedError(say.longNumber);
  }

  #take(count: number): number {
    if (this.#at + count > this.#end) throw new MalformedError(say.shortField);
    return (this.#at += count) - count;
  }

  #expect(wire: number): void {
    if (this.#wire !== wire) throw new MalformedError(say.wrongField);
  }
}

/** Bytes that cannot be decoded. `messageOf` gives its reason. */
export class MalformedError extends SyntaxError {
  constructor(readonly reason: Message) {
    super(reason.en);
  }
}
