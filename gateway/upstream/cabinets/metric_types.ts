/** Sparkplug metrics as tags: their types, their readings, and the values that may be written to them. */
import { z } from "zod";
import { parsedJson } from "../../../data/json_bytes.ts";
import { BAD, GOOD, STALE } from "../../../data/quality.ts";
import { TYPE_FACTS } from "../../../drivers/data_types.ts";
import type { DataType, Problem } from "../../../drivers/driver.ts";
import { type Message, PLAIN } from "../../../messages/message.ts";
import { amongStates, rangeProblem, wrongKind } from "../../core/tags/given_value.ts";
import type { RemoteReading } from "../../core/tags/learnt_tags.ts";
import { shortestFloat32 } from "../../core/tags/rounding.ts";
import type { TagInfo, Value } from "../../core/tags/tag.ts";
import { uncodedReason } from "../../core/tags/tag_table.ts";
import { SITE_LIMITS } from "../../formats/config/problems.ts";
import { type Metric, QUALITY_CODES, TYPES, valueOf } from "../../formats/sparkplug/payload.ts";
import { say } from "./messages.ts";
import { readMessage } from "./parse_messages.ts";

const MAX_TEXT_CHARS = 4096;
const SAFE = Number.MAX_SAFE_INTEGER;

const whole = (type: DataType): [DataType, number, number] => [type, TYPE_FACTS[type].min, TYPE_FACTS[type].max];

/** By data type: the tag's type and, for a whole number, its range. */
const TAG_TYPES: Record<number, [type: DataType, min?: number, max?: number]> = {
  [TYPES.Int8]: whole("int8"),
  [TYPES.Int16]: whole("int16"),
  [TYPES.Int32]: whole("int32"),
  [TYPES.Int64]: ["float64", -SAFE, SAFE],
  [TYPES.UInt8]: whole("uint8"),
  [TYPES.UInt16]: whole("uint16"),
  [TYPES.UInt32]: whole("uint32"),
  [TYPES.UInt64]: ["float64", 0, SAFE],
  [TYPES.DateTime]: ["float64", 0, SAFE],
  [TYPES.Float]: ["float32"],
  [TYPES.Double]: ["float64"],
  [TYPES.Boolean]: ["bool"],
  [TYPES.String]: ["string"],
  [TYPES.Text]: ["string"],
  [TYPES.UUID]: ["string"],
};
const OTHER_TYPES: Record<number, string> = { 16: "DataSet", 17: "Bytes", 18: "File", 19: "Template" };

/** What another Twinline says of how a number is shown. */
const SHOWING = z.object({
  range: z.tuple([z.number(), z.number()]).optional(),
  states: z.record(z.string().regex(/^-?\d{1,16}$/), z.string().max(SITE_LIMITS.nameChars)).optional(),
});

type Description = Omit<TagInfo, "name" | "device">;

/** What a birth says of a metric, or why it can be no tag. */
export function describe({ datatype = 0, transient, properties = {} }: Metric): Description | Problem {
  const [type, least] = TAG_TYPES[datatype] ?? [];
  if (!type) {
    const name = OTHER_TYPES[datatype] ?? (datatype >= 22 && datatype <= 34 ? "array" : datatype);
    return { problem: say.unsupportedType({ type: name }) };
  }
  const text = (key: string): string | undefined => {
    const value = properties[key]?.value;
    return typeof value === "string" && value ? value.slice(0, SITE_LIMITS.textChars) : undefined;
  };
  const number = (key: string): number | undefined => {
    const value = properties[key] && valueOf(properties[key]);
    return Number.isFinite(value) ? value as number : undefined;
  };
  const json = (key: string): unknown => parsedJson(String(properties[key]?.value));
  const decimals = number("decimals") ?? (type === "float64" && least !== undefined ? 0 : undefined);
  return {
    type,
    unit: text("engUnit"),
    description: text("documentation"),
    descriptionKo: text("documentationKo"),
    min: number("engLow"),
    max: number("engHigh"),
    decimals: decimals && Math.min(Math.max(Math.round(decimals), 0), 15),
    ...SHOWING.safeParse({ range: json("range"), states: json("states") }).data,
    writable: properties.readOnly?.value !== true,
    ...type === "bool" && number("pulseMs") && { pulseMs: number("pulseMs") },
    history: transient ? false : undefined,
  };
}

/** `datatype` is that of the metric's birth. A value that does not fit it is bad, and never made to fit. */
export function readingOf(metric: Metric, datatype: number): RemoteReading {
  const { Quality, quality: lower, reason: said, reasonKo, reasonCode } = metric.properties ?? {};
  const code = (Quality ?? lower)?.value ?? QUALITY_CODES[GOOD];
  const given = said &&
    readMessage({ reason: said.value, reasonKo: reasonKo?.value, reasonCode: reasonCode?.value }, "reason");
  const reason = given?.code === PLAIN ? uncodedReason(given.en) : given;
  const isStale = code === QUALITY_CODES[STALE];
  if (!isStale && code !== QUALITY_CODES[GOOD]) return bad(reason ?? say.givesQuality({ quality: String(code) }));
  const value = valueOf(metric, datatype);
  if (value === null || value === undefined) return bad(reason ?? say.noValue);
  if (!fits(value, datatype)) return bad(say.misfit);
  const held = datatype === TYPES.Float ? shortestFloat32(value as number) : value;
  return isStale ? { value: held, quality: STALE, reason: reason ?? say.staleThere } : { value: held, quality: GOOD };
}

/** Checks a value from outside against a tag's type and range. */
export function checkWrite(
  given: unknown,
  { info, datatype }: { info: TagInfo; datatype: number },
): { value: Value } | Problem {
  const asked = amongStates(given, info);
  if ("problem" in asked) return asked;
  const value = datatype === TYPES.Boolean && (asked.value === 0 || asked.value === 1)
    ? asked.value === 1
    : asked.value;
  if (fits(value, datatype)) return (typeof value === "number" ? rangeProblem(value, info) : undefined) ?? { value };
  const [type, min, max] = TAG_TYPES[datatype]!;
  if (min === undefined) return { problem: wrongKind(info.name, type) };
  return { problem: say.takesWhole({ tag: info.name, min, max: max! }) };
}

function fits(value: unknown, datatype: number): value is Value {
  const [type, min, max] = TAG_TYPES[datatype]!;
  if (type === "bool") return typeof value === "boolean";
  if (type === "string") return typeof value === "string" && value.length <= MAX_TEXT_CHARS;
  if (typeof value !== "number") return false;
  if (min === undefined) return Number.isFinite(type === "float32" ? Math.fround(value) : value);
  return Number.isInteger(value) && value >= min && value <= max!;
}

function bad(reason: Message): RemoteReading {
  return { value: null, quality: BAD, reason };
}
