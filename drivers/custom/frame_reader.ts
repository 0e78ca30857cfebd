import type { Field } from "./protocol.ts";
import { PROTOCOL_LIMITS } from "./protocol_file.ts";

/** The bytes ran out. */
export const SHORT = -1;
/** The byte at the reader's position cannot stand there. */
export const WRONG = -2;

const SPACE = 0x20;
const MAX_DIGITS = 12;

function digitOf(byte: number, base: number): number {
  const letter = byte | 0x20;
  const digit = byte >= 0x30 && byte <= 0x39 ? byte - 0x30 : letter >= 0x61 && letter <= 0x66 ? letter - 0x57 : base;
  return digit < base ? digit : WRONG;
}

/** Reads the bytes of one frame, undoing the doubling and gathering what its check covers. Negative results are failures. */
export class FrameReader {
  /** The position on the wire. After {@link WRONG}, that of the first byte that is wrong. */
  at = 0;
  /** Bytes read, a doubled pair counting as one. */
  length = 0;
  readonly covered: Uint8Array = new Uint8Array(PROTOCOL_LIMITS.frameBytes);
  coveredLength = 0;
  #bytes: Uint8Array = this.covered;
  #lastAt = 0;

  start(bytes: Uint8Array): void {
    this.#bytes = bytes;
    this.at = this.length = this.coveredLength = 0;
  }

  byte(field: Field): number {
    const bytes = this.#bytes;
    if (this.at >= bytes.length) return SHORT;
    const byte = bytes[this.#lastAt = this.at++]!;
    if (byte === field.doubled) {
      if (this.at >= bytes.length) return SHORT;
      if (bytes[this.at] !== byte) return WRONG;
      this.at++;
    }
    if (++this.length > this.covered.length) return this.reject();
    if (field.checked) this.covered[this.coveredLength++] = byte;
    return byte;
  }

  /** Reads bytes as they are. The bulk of most replies passes here. */
  fill(field: Field, into: Uint8Array): number {
    const bytes = this.#bytes;
    const { doubled } = field;
    if (this.length + into.length > this.covered.length) return WRONG;
    let at = this.at;
    for (let i = 0; i < into.length; i++) {
      if (at >= bytes.length) return (this.at = at, SHORT);
      if ((into[i] = bytes[at++]!) !== doubled) continue;
      if (bytes[at] !== doubled) return (this.at = at, at < bytes.length ? WRONG : SHORT);
      at++;
    }
    this.at = at;
    this.length += into.length;
    if (!field.checked) return 0;
    this.covered.set(into, this.coveredLength);
    this.coveredLength += into.length;
    return 0;
  }

  /** Blames the byte that was just read. */
  reject(): number {
    this.at = this.#lastAt;
    return WRONG;
  }

  expect(field: Field, expected: ArrayLike<number>): number {
    for (let i = 0; i < expected.length; i++) {
      const byte = this.byte(field);
      if (byte !== expected[i]) return byte < 0 ? byte : this.reject();
    }
    return 0;
  }

  digit(field: Field, base: number): number {
    const byte = this.byte(field);
    const digit = byte < 0 ? byte : digitOf(byte, base);
    return byte >= 0 && digit < 0 ? this.reject() : digit;
  }

  /** Whether `stop` comes next. A doubled byte ends a field only where it stands alone. */
  stopsAt(field: Field, stop: number): boolean {
    const [byte, next] = [this.#bytes[this.at], this.#bytes[this.at + 1]];
    return byte === stop && (byte !== field.doubled || (next !== undefined && next !== byte));
  }

  number(field: Field): number {
    const { encoding, size, lowFirst } = field;
    if (encoding === "escaped") return this.#escaped(field);
    if (encoding === "decimal" || size === 0) return this.#digits(field);
    const base = encoding === "hex" ? 16 : 256;
    let value = 0;
    for (let i = 0; i < size; i++) {
      const part = base === 16 ? this.digit(field, 16) : this.byte(field);
      if (part < 0) return part;
      value = lowFirst ? value + part * base ** (base === 16 ? i ^ 1 : i) : value * base + part;
    }
    return value;
  }

  #escaped(field: Field): number {
    const first = this.byte(field);
    if (first !== 0xff) return first;
    const low = this.byte(field);
    const high = low < 0 ? low : this.byte(field);
    return high < 0 ? high : low | high << 8;
  }

  /** Digits, which spaces may lead: `size` characters, or those up to the field's stop. */
  #digits(field: Field): number {
    const base = field.encoding === "hex" ? 16 : 10;
    let value = WRONG;
    for (let i = 0; field.size ? i < field.size : value < 0 || !this.stopsAt(field, field.stop); i++) {
      const byte = this.byte(field);
      if (byte < 0) return byte;
      const digit = digitOf(byte, base);
      if (i === MAX_DIGITS || (digit < 0 && (byte !== SPACE || value >= 0))) return this.reject();
      if (digit >= 0) value = Math.max(value, 0) * base + digit;
    }
    return value < 0 ? this.reject() : value;
  }
}
