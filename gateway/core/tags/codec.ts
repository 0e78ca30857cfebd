import { isFloat, kindOf } from "../../../drivers/data_types.ts";
import type { DataType, Limits, Problem } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import { say } from "./messages.ts";
import { NumberCodec } from "./number_codec.ts";
import type { TagInfo, Value } from "./tag.ts";
import type { TagConfig } from "./tag_config.ts";
import { TextCodec } from "./text_codec.ts";

export type Codec = NumberCodec | TextCodec;

/** Gives the codec of each of a device's tags. Tags that are laid out alike share one. */
export function codecsOf(limits: Record<string, Limits>): (tag: TagConfig) => Codec {
  const codecs = new Map<string, Codec>();
  return (tag) => {
    const { area, bit, text } = tag.point;
    const key =
      `${area} ${tag.type} ${bit} ${text?.capacity} ${tag.wordOrder} ${tag.byteOrder} ${tag.scale} ${tag.offset}`;
    return codecs.getOrInsertComputed(
      key,
      () => new (tag.type === "string" ? TextCodec : NumberCodec)(tag, limits[area]!),
    );
  };
}

/** Checks a value from outside against a tag's type and range, and gives the bytes to write and the value that they hold. */
export function encodeWrite(
  value: unknown,
  { tag, codec }: { tag: TagConfig; codec: Codec },
): { bytes: Uint8Array; value: Value } | Problem {
  if (codec instanceof TextCodec) {
    if (typeof value !== "string") return { problem: wrongKind(tag.name, tag.type) };
    const bytes = codec.encode(value);
    return "problem" in bytes ? bytes : { bytes, value };
  }
  if (tag.type === "bool") {
    if (typeof value !== "boolean" && value !== 0 && value !== 1) return { problem: wrongKind(tag.name, tag.type) };
    return { bytes: Uint8Array.of(Number(value)), value: Boolean(value) };
  }
  if (typeof value !== "number" || !Number.isFinite(value)) return { problem: wrongKind(tag.name, tag.type) };
  const outside = rangeProblem(value, tag);
  if (outside) return outside;
  const bytes = codec.encode(value);
  if ("problem" in bytes) return bytes;
  const held = codec.decode(bytes, 0);
  // Rounding to the tag's scale must not carry a value past a limit. A float32's own rounding is too small to matter.
  return (isFloat(tag.type) ? undefined : rangeProblem(held, tag)) ?? { bytes, value: held };
}

/** Why a value is outside a tag's `min` and `max`, if it is. */
export function rangeProblem(value: number, { name, min = -Infinity, max = Infinity }: TagInfo): Problem | undefined {
  if (value < min) return { problem: say.belowMinimum({ value, tag: name, min }) };
  if (value > max) return { problem: say.aboveMaximum({ value, tag: name, max }) };
}

/** What to say of a value that is not of a tag's kind. */
export function wrongKind(tag: string, type: DataType): Message {
  return { bool: say.takesBit, text: say.takesText, number: say.takesNumber }[kindOf(type)]({ tag });
}
