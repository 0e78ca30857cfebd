import { type DecimalType, MAX_DECIMAL_CHARS, parseDecimal, setElement } from "./decimal_text.ts";
import { type FrameReader, WRONG } from "./frame_reader.ts";
import type { Field, MemoryPort } from "./protocol.ts";

interface Reading {
  field: Field;
  port: MemoryPort;
  /** Takes the values, as in the device's image. */
  into: Uint8Array;
}

/** Reads a data field. Gives 0, or the reader's failure. */
export function parseData(reader: FrameReader, reading: Reading): number {
  const { field, port, into } = reading;
  if (field.encoding === "decimal" || field.encoding === "text") return parseValues(reader, reading);
  const result = (field.encoding === "hex" ? parseHex : field.encoding === "packed" ? parsePacked : parseBinary)(
    reader,
    reading,
  );
  if (port.type === "bool") { for (let i = 0; i < into.length; i++) into[i] &&= 1; }
  return result;
}

function parseBinary(reader: FrameReader, { field, into }: Reading): number {
  return reader.fill(field, into);
}

function parseHex(reader: FrameReader, { field, into }: Reading): number {
  for (let i = 0; i < into.length; i++) {
    const high = reader.digit(field, 16);
    const low = high < 0 ? high : reader.digit(field, 16);
    if (low < 0) return low;
    into[i] = high << 4 | low;
  }
  return 0;
}

function parsePacked(reader: FrameReader, { field, into }: Reading): number {
  for (let i = 0, byte = 0; i < into.length; i++) {
    if (i % 8 === 0 && (byte = reader.byte(field)) < 0) return byte;
    into[i] = byte >> i % 8 & 1;
  }
  return 0;
}

function parseValues(reader: FrameReader, { field, port, into }: Reading): number {
  const separator = field.spec.separator ?? [];
  const numeric = field.encoding === "decimal";
  for (let offset = 0; offset < into.length; offset += port.elementBytes) {
    const before = offset > 0 ? reader.expect(field, separator) : 0;
    if (before < 0) return before;
    const start = reader.at;
    const stop = offset + port.elementBytes < into.length ? separator[0] ?? field.stop : field.stop;
    const text = readText(reader, { field, stop, numeric, most: numeric ? MAX_DECIMAL_CHARS : port.elementBytes });
    if (typeof text === "number") return text;
    const element = into.subarray(offset, offset + port.elementBytes);
    if (!numeric) {
      element.fill(0).set(Array.from(text.trimEnd(), (char) => char.charCodeAt(0)));
      continue;
    }
    const value = parseDecimal(text);
    if (value === undefined || !setElement(element, { type: port.type as DecimalType, value })) {
      reader.at = start;
      return WRONG;
    }
  }
  return 0;
}

function readText(
  reader: FrameReader,
  { field, stop, numeric, most }: { field: Field; stop: number; numeric: boolean; most: number },
): string | number {
  let text = "";
  // Spaces that pad a number on the left do not end it, even where a space does.
  const ended = (): boolean => reader.stopsAt(field, stop) && (!numeric || stop !== 0x20 || /\d/.test(text));
  while (field.size ? text.length < field.size : !ended()) {
    const byte = reader.byte(field);
    if (byte < 0) return byte;
    const char = String.fromCharCode(byte);
    if (text.length === most || byte < 0x20 || (numeric && !" +-.0123456789Ee".includes(char))) return reader.reject();
    text += char;
  }
  return text;
}
