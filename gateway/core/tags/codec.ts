import { isFloat } from "../../../drivers/data_types.ts";
import type { Limits, Problem } from "../../../drivers/driver.ts";
import { checkValue, rangeProblem } from "./given_value.ts";
import { say } from "./messages.ts";
import { NumberCodec } from "./number_codec.ts";
import type { Value } from "./tag.ts";
import type { TagConfig } from "./tag_config.ts";
import { TextCodec } from "./text_codec.ts";

export type Codec = NumberCodec | TextCodec;

/** Gives the codec of each of a device's tags. Tags that are laid out alike share one. */
export function codecsOf(limits: Record<string, Limits>): (tag: TagConfig) => Codec {
  const codecs = new Map<string, Codec>();
  return (tag) => {
    const { area, bit, text } = tag.point;
    const key =
      `${area} ${tag.type} ${bit} ${text?.capacity} ${tag.wordOrder} ${tag.byteOrder} ${tag.scale} ${tag.offset}` +
      (tag.signal || tag.encoding ? JSON.stringify([tag.signal, tag.encoding]) : "");
    return codecs.getOrInsertComputed(
      key,
      () => new (tag.type === "string" ? TextCodec : NumberCodec)(tag, limits[area]!),
    );
  };
}

/** Checks a value from outside against a tag's type and range, and gives the bytes to write and the value that they hold. */
export function encodeWrite(
  given: unknown,
  { tag, codec, exponent }: { tag: TagConfig; codec: Codec; exponent?: number },
): { bytes: Uint8Array; value: Value } | Problem {
  const checked = checkValue(given, tag);
  if ("problem" in checked) return checked;
  const { value } = checked;
  if (codec instanceof TextCodec) {
    const bytes = codec.encode(value as string);
    return "problem" in bytes ? bytes : { bytes, value };
  }
  if (typeof value !== "number") return { bytes: Uint8Array.of(Number(value)), value };
  const [start, end] = tag.signal?.squareRoot ?? [];
  if (start !== undefined && (value - start) * (end! - start) < 0) return { problem: say.noRoot({ value, start }) };
  const bytes = codec.encode(value, exponent);
  if ("problem" in bytes) return bytes;
  const held = codec.unclamped(bytes, 0, exponent);
  if (Number.isNaN(held)) return { problem: say.wouldBeBad({ value, cause: codec.invalidReason }) };
  // Rounding to the tag's scale must not carry a value past a limit. A float32's own rounding is too small to matter.
  return (isFloat(tag.type) ? undefined : rangeProblem(held, tag)) ?? { bytes, value: held };
}
