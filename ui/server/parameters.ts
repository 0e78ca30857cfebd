/** The kinds of query parameter, each with its refusal. One is required unless it is `optional` or has a `default`. */
import { z } from "zod";
import type { Message } from "../../messages/message.ts";
import { type Fault, refusing } from "./checking.ts";
import { say } from "./messages.ts";

// A "+" that was not escaped arrives as a space.
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[-+ ]\d\d:?\d\d)?)?$/i;

/** A text that may be left out. */
export function text(description: string): z.ZodType<string | undefined> {
  return z.string().optional().describe(description);
}

/** A text that must be given. */
export function required(missing: Message): z.ZodType<string> {
  return refusing(z.string(), missing);
}

/** Digits only: no sign, point or exponent. */
export function integer({ min = 0, max = 1e9 } = {}): z.ZodType<number> {
  const refusal = ({ name, given }: Fault): Message => say.notInteger({ name, min, max, text: String(given) });
  return converted((text) => /^\d+$/.test(text) ? Number(text) : text, refusing(z.int().min(min).max(max), refusal));
}

export function choice<const T extends string>(choices: readonly T[]): z.ZodType<T> {
  return refusing(z.enum(choices), (fault) => notChoice(fault, choices));
}

/** Several choices, joined by commas. */
export function choices<const T extends string>(all: readonly T[]): z.ZodType<T[]> {
  return converted((text) => text.split(","), z.array(choice(all)));
}

/** `true` or `false`; false if it is left out. */
export function flag(description: string): z.ZodType<boolean> {
  const schema = refusing(z.boolean(), (fault) => notChoice(fault, ["true", "false"]));
  return converted((text) => text === "true" || (text === "false" ? false : text), schema)
    .default(false).describe(description);
}

/** An ISO 8601 time, in milliseconds. With no zone it is UTC. */
export function time(): z.ZodType<number, string> {
  const isTime = z.string().refine((text) => parseTime(text) !== undefined).meta({ format: "date-time" });
  return refusing(isTime, ({ name, value }) => say.notTime({ name, text: String(value) }))
    .transform((text) => parseTime(text)!);
}

/** How a list is given. */
export const FORMAT: z.ZodType<"json" | "csv"> = choice(["json", "csv"]).default("json")
  .describe("With csv, the answer is a download");

/** A parameter whose text is made into what `schema` checks, and OpenAPI shows. */
export function converted<T>(convert: (text: string) => unknown, schema: z.ZodType<T>): z.ZodType<T> {
  return z.preprocess((text) => typeof text === "string" ? convert(text) : text, schema);
}

/** The names of a text that joins them by commas, less the empty ones. */
export function namesIn(text: string): string[] {
  return text.split(",").filter((name) => name);
}

function notChoice({ name, value }: Fault, choices: readonly string[]): Message {
  return say.notChoice({ name, choices, text: String(value) });
}

function parseTime(text: string): number | undefined {
  const [, date, time = "00:00", zone = "Z"] = ISO_TIME.exec(text) ?? [];
  const timeMs = Date.parse(`${date}T${time}${zone.replace(" ", "+").toUpperCase()}`);
  // Date.parse takes 30 February for a day in March.
  return date && Number.isFinite(timeMs) && new Date(date).toISOString().startsWith(date) ? timeMs : undefined;
}
