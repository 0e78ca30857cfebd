/** Values that travel as decimal text, such as `-012.50`. In the image they are of their port's type, high byte first. */

import { isFloat } from "../data_types.ts";
import type { DataType } from "../driver.ts";
import type { Field } from "./protocol.ts";

const ACCESSORS = {
  bool: "Uint8",
  int8: "Int8",
  uint8: "Uint8",
  int16: "Int16",
  uint16: "Uint16",
  int32: "Int32",
  uint32: "Uint32",
  float32: "Float32",
  float64: "Float64",
} as const;

export type DecimalType = keyof typeof ACCESSORS;

/** The longest number, with its padding. */
export const MAX_DECIMAL_CHARS = 32;

export function isDecimalType(type: DataType): type is DecimalType {
  return type in ACCESSORS;
}

/** The element at the start of `bytes`. */
export function getElement(bytes: Uint8Array, type: DecimalType): number {
  const value = new DataView(bytes.buffer, bytes.byteOffset)[`get${ACCESSORS[type]}`](0);
  return type === "float32" ? Number(value.toPrecision(7)) : value;
}

/** Stores an element at the start of `bytes`. False if its type cannot hold it. */
export function setElement(bytes: Uint8Array, { type, value }: { type: DecimalType; value: number }): boolean {
  new DataView(bytes.buffer, bytes.byteOffset)[`set${ACCESSORS[type]}`](0, value);
  const held = getElement(bytes, type);
  return isFloat(type) ? Number.isFinite(held) : held === value && (type !== "bool" || value <= 1);
}

/** Scales and meters put spaces on either side of the sign. */
export function parseDecimal(text: string): number | undefined {
  const [, sign, digits] = /^ *([-+]?) *((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) *$/i.exec(text) ?? [];
  return digits === undefined ? undefined : Number(sign + digits) + 0;
}

/** A value as a data field writes it. With no `decimals`, it has as many as fit. Nothing if it does not fit at all. */
export function formatDecimal(value: number, { size, spec }: Field): string | undefined {
  if (!(Math.abs(value) < 1e21)) return undefined;
  const room = size || MAX_DECIMAL_CHARS;
  const sign = value < 0 ? "-" : spec.plus ? "+" : "";
  const needed = /\.(\d+)$/.exec(String(value))?.[1]?.length ?? (Number.isInteger(value) ? 0 : 15);
  for (let places = spec.decimals ?? needed; places >= (spec.decimals ?? 0); places--) {
    const digits = Math.abs(value).toFixed(places);
    if (sign.length + digits.length > room) continue;
    return spec.pad === "space" ? (sign + digits).padStart(size) : sign + digits.padStart(size - sign.length, "0");
  }
}
