import type { Problem } from "../driver.ts";
import { type DecimalType, formatDecimal, getElement, setElement } from "./decimal_text.ts";
import { carried, type FrameValues } from "./frame_values.ts";
import { say } from "./messages.ts";
import type { Field, Frame } from "./protocol.ts";
import { PROTOCOL_LIMITS } from "./protocol_file.ts";

/** Where a field stands in a frame on the wire. */
export interface Span {
  field: Field;
  start: number;
  end: number;
}

const { frameBytes, fields: maxFields } = PROTOCOL_LIMITS;
const DIGITS = Uint8Array.from("0123456789ABCDEF", (digit) => digit.charCodeAt(0));
const SPACE = 0x20;

// Encoding never yields, so every frame is laid out in the same buffers. A store past their end does nothing.
const plain = new Uint8Array(frameBytes);
const covered = new Uint8Array(frameBytes);
const wire = new Uint8Array(frameBytes * 2);
const starts = new Int32Array(maxFields + 1);

/** The bytes of a frame for a message, or why it cannot carry it. Decimal data in the message is rounded as it is sent. */
export function encodeFrame(frame: Frame, message: FrameValues, spans?: Span[]): Uint8Array | Problem {
  const { fields } = frame;
  let at = 0;
  for (let index = 0; index < fields.length; index++) {
    const end = put(fields[index]!, message, starts[index] = at);
    if (typeof end !== "number") return end;
    if ((at = end) > frameBytes) return { problem: say.frameTooLong({ limit: frameBytes }) };
  }
  starts[fields.length] = at;
  const problem = fillLengths(fields);
  if (problem) return problem;
  let [length, coveredLength] = [0, 0];
  for (let index = 0; index < fields.length; index++) {
    const field = fields[index]!;
    const { check, checked, doubled } = field;
    const [start, end] = [length, starts[index + 1]!];
    if (check) putNumber(field, check.of(covered, coveredLength), starts[index]!);
    for (let from = starts[index]!; from < end; from++) {
      const byte = wire[length++] = plain[from]!;
      if (byte === doubled) wire[length++] = byte;
      if (checked) covered[coveredLength++] = byte;
    }
    spans?.push({ field, start, end: length });
  }
  return wire.slice(0, length);
}

/** What a length field counts, given where each field starts before doubling. */
export function lengthOf(fields: readonly Field[], { index, starts }: { index: number; starts: Int32Array }): number {
  const { spec: { of }, multiply, add } = fields[index]!;
  const data = of === "data" ? fields.findIndex(({ kind }) => kind === "data") : -1;
  const start = of === "frame" ? 0 : starts[data < 0 ? index + 1 : data]!;
  return (starts[data < 0 ? fields.length : data + 1]! - start) * multiply + add;
}

function fillLengths(fields: readonly Field[]): Problem | undefined {
  for (let index = 0; index < fields.length; index++) {
    if (fields[index]!.kind !== "length") continue;
    const end = putNumber(fields[index]!, lengthOf(fields, { index, starts }), starts[index]!);
    if (typeof end !== "number") return end;
  }
}

function put(field: Field, message: FrameValues, at: number): number | Problem {
  switch (field.kind) {
    case "constant":
    case "any":
      return putBytes(field.bytes, at);
    case "check":
    case "length":
      return at + field.size;
    case "data":
      return putData(field, message, at);
    default:
      return putNumber(field, carried(field, message), at);
  }
}

function putBytes(bytes: ArrayLike<number>, at: number): number {
  for (let i = 0; i < bytes.length; i++) plain[at + i] = bytes[i]!;
  return at + bytes.length;
}

function putText(text: string, at: number): number {
  for (let i = 0; i < text.length; i++) plain[at + i] = text.charCodeAt(i);
  return at + text.length;
}

function putNumber(field: Field, value: number, at: number): number | Problem {
  const { encoding, size, lowFirst, capacity } = field;
  if (!(value >= 0 && value < capacity && Number.isInteger(value))) {
    return { problem: say.numberMisfit({ value, name: field.name, max: capacity - 1 }) };
  }
  if (encoding === "escaped") return putBytes(value < 0xff ? [value] : [0xff, value & 0xff, value >> 8], at);
  if (encoding === "decimal") return putText(String(value).padStart(size, field.spec.pad === "space" ? " " : "0"), at);
  if (size === 0) return putText(value.toString(16).toUpperCase(), at);
  const base = encoding === "hex" ? 16 : 256;
  for (let rank = 0, rest = value; rank < size; rank++, rest = Math.floor(rest / base)) {
    // Hex text that is low byte first still has each byte's high digit first.
    const place = !lowFirst ? size - 1 - rank : base === 16 ? rank ^ 1 : rank;
    plain[at + place] = base === 16 ? DIGITS[rest % 16]! : rest % 256;
  }
  return at + size;
}

function putData(field: Field, message: FrameValues, at: number): number | Problem {
  const data = message.data!;
  switch (field.encoding) {
    case "hex":
      for (const byte of data) at = putBytes([DIGITS[byte >> 4]!, DIGITS[byte & 15]!], at);
      return at;
    case "packed":
      plain.fill(0, at, at + Math.ceil(data.length / 8));
      for (let i = 0; i < data.length; i++) plain[at + (i >> 3)]! |= (data[i] ? 1 : 0) << i % 8;
      return at + Math.ceil(data.length / 8);
    case "decimal":
    case "text":
      return putValues(field, message, at);
    default:
      return putBytes(data, at);
  }
}

function putValues(field: Field, { port, data }: FrameValues, at: number): number | Problem {
  const { elementBytes, type } = port!;
  for (let offset = 0; offset < data!.length; offset += elementBytes) {
    const element = data!.subarray(offset, offset + elementBytes);
    const text = field.encoding === "text" ? charactersOf(element, field) : digitsOf(element, { field, type });
    if (typeof text !== "string") return text;
    at = putText(text, putBytes(offset > 0 ? field.spec.separator ?? [] : [], at));
  }
  return at;
}

/** A text that held its own terminator could smuggle a second request into the frame. */
function charactersOf(element: Uint8Array, { size, stop, spec }: Field): string | Problem {
  const bytes = element.subarray(0, element.includes(0) ? element.indexOf(0) : undefined);
  if (bytes.some((byte) => byte < SPACE || byte === stop || byte === spec.separator?.[0])) {
    return { problem: say.unsafeText };
  }
  return String.fromCharCode(...bytes).padEnd(size);
}

function digitsOf(element: Uint8Array, { field, type }: { field: Field; type: string }): string | Problem {
  const value = getElement(element, type as DecimalType);
  const text = formatDecimal(value, field);
  if (text === undefined) return { problem: say.digitsMisfit({ value, name: field.name }) };
  // Adding 0 turns -0 into 0, which is how an echo of it is parsed.
  setElement(element, { type: type as DecimalType, value: Number(text) + 0 });
  return text;
}
