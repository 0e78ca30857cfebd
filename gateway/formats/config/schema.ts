/** A {@link Schema} as plain JSON, to leave the process. */

import type { Json } from "../../../data/store.ts";
import type { Message } from "../../../messages/message.ts";
import type { Schema } from "./fields.ts";

export type JsonSchema = Record<string, Json>;

/** With each description in English, for text editors. */
export function englishSchema(schema: Schema): JsonSchema {
  return written(schema, ({ en }) => ({ description: en })) as JsonSchema;
}

/** With `descriptionKo` beside each `description` of ours, for the editor's forms. */
export function wordedSchema(schema: Schema): JsonSchema {
  return written(schema, ({ en, ko }) => ({ description: en, ...ko !== en && { descriptionKo: ko } })) as JsonSchema;
}

function written(part: unknown, describe: (description: Message) => JsonSchema): Json {
  if (Array.isArray(part)) return part.map((each) => written(each, describe));
  if (typeof part !== "object" || part === null) return part as Json;
  const json: JsonSchema = {};
  for (const [key, value] of Object.entries(part)) {
    // Under `properties`, `description` is a key of the site file, and holds a schema.
    if (key === "description" && typeof value?.en === "string") Object.assign(json, describe(value));
    else json[key] = written(value, describe);
  }
  return json;
}
