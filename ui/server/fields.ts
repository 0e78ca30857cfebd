/** The kinds of field that JSON bodies share, each with its refusal. */
import { z } from "zod";
import { refusing } from "./checking.ts";
import { jsonSchemaOf } from "./json_schema.ts";
import { say } from "./messages.ts";

const MAX_NOTE_CHARS = 500;

export function textField(description: string): z.ZodString {
  return refusing(z.string(), ({ name }) => say.needsText({ name })).describe(description);
}

/** A short text that may be left out or null, trimmed. Its refusal calls it `name`. */
export function noteField(name: string, description: string): z.ZodType<string | undefined> {
  // zod's own `max` counts code points, and this limit is of UTF-16 units.
  const short = z.string().refine(({ length }) => length <= MAX_NOTE_CHARS).meta({ maxLength: MAX_NOTE_CHARS });
  return refusing(short, say.badNote({ name, max: MAX_NOTE_CHARS })).nullish()
    .transform((text) => text?.trim() || undefined).describe(description);
}

/** A value that is passed on as it was given, for the gateway to judge in its own words. OpenAPI shows `shape`. */
export function passedOn<T = unknown>(shape: z.ZodType, holds?: (value: unknown) => boolean): z.ZodType<T> {
  return z.custom<T>(holds).meta(jsonSchemaOf(shape));
}
