import { isFloat, TYPE_FACTS } from "../../../drivers/data_types.ts";
import type { Order, Point } from "../../../drivers/driver.ts";
import { placesOf } from "./rounding.ts";
import type { TagInfo } from "./tag.ts";

/** What stands between a tag's bytes and its value, beyond `scale` and `offset`. */
export interface Signal {
  /** The lowest and the highest of the bits that hold the raw value. */
  bits?: [number, number];
  /** The raw values that are good, both included. */
  valid?: [number, number];
  /** Raw values that stand for none. With `bits`, one that is too large for them is compared with the whole. */
  noValue?: number[];
  /** The ends of the range, in the order of the raw ones, where the value goes with the root of the signal. */
  squareRoot?: [number, number];
  /** The full name of a tag of the same device. The value is multiplied by ten to its power. */
  scaleFrom?: string;
  clampLow?: number;
  clampHigh?: number;
}

/** A tag that is read from a device. */
export interface TagConfig extends TagInfo {
  address: string;
  point: Point;
  scale?: number;
  offset?: number;
  signal?: Signal;
  /** Of a text, as `TextDecoder` names it. */
  encoding?: string;
  /** It is written by reading its cells, changing its own bits, and writing them back. */
  rewritten?: true;
  wordOrder?: Order;
  byteOrder?: Order;
  /** Where it differs from the device's. */
  scanMs?: number;
}

/** Whether a tag's value is always its raw value times `scale`, plus `offset`. */
export function isLinear({ signal }: Pick<TagConfig, "signal">): boolean {
  return !signal?.squareRoot && !signal?.scaleFrom;
}

/** Whether a tag's value may be something else than the number that its type holds. */
export function isScaled(tag: Pick<TagConfig, "scale" | "offset" | "signal">): boolean {
  const { clampLow = 0, clampHigh = 0 } = tag.signal ?? {};
  return Boolean(tag.scale || tag.offset) || !isLinear(tag) || !Number.isInteger(clampLow) ||
    !Number.isInteger(clampHigh);
}

/** The places that a tag is shown with. A scale such as 100/27648 never ends, so it gets a few more than one step needs. */
export function decimalsOf(tag: TagInfo & Partial<TagConfig>): number | undefined {
  const { decimals, type, scale, offset = 0, signal } = tag;
  if (decimals !== undefined || !scale || isFloat(type) || signal?.scaleFrom) return decimals;
  const enough = Math.max(0, Math.ceil(-Math.log10(Math.abs(scale)))) + 2;
  return Math.min(Math.max(placesOf(scale), placesOf(offset)), enough);
}

/** The least and the greatest raw value. */
export function rawRangeOf({ type, signal }: Pick<TagConfig, "type" | "signal">): { min: number; max: number } {
  return signal?.bits ? { min: 0, max: 2 ** (signal.bits[1] - signal.bits[0] + 1) - 1 } : TYPE_FACTS[type];
}
