/** How a route declares its body, and how that is checked. The kinds of field are in `fields.ts`. */
import { z } from "zod";
import type { Message } from "../../messages/message.ts";
import { checked, type CheckOptions } from "./checking.ts";
import { receiveBytes, receiveJson, streamOf } from "./receive.ts";
import { fail } from "./refusal.ts";
import type { Call } from "./route.ts";

/** Bytes of these media types. A request's own `Content-Type` is not looked at. */
interface Raw {
  types: readonly string[];
  description: string;
}

export interface Body<T> {
  content: z.ZodType | Raw;
  /** It is taken in before the query is checked. */
  beforeQuery?: boolean;
  read(c: Call, found: unknown): Promise<T>;
}

export interface JsonBody<T> extends Body<T> {
  /** The second half of `read`, for a body that has been received. */
  check(given: Record<string, unknown>, found?: unknown): T;
}

interface JsonOptions extends Pick<CheckOptions, "wrongAt"> {
  /** Refuses a field that the schema does not name, before any other mistake. */
  stray?(field: { name: string }): Message;
  /** As {@link CheckOptions.order}, from the names of the fields that were given. */
  order?(given: string[]): readonly string[];
}

/** A JSON object. An empty body is an empty object. */
export function json<T>(schema: z.ZodType<T>, { stray, order, wrongAt }: JsonOptions = {}): JsonBody<T> {
  const known = fieldsOf(schema);
  const check = (given: Record<string, unknown>, found?: unknown): T => {
    const name = stray && Object.keys(given).find((name) => !known.includes(name));
    if (name !== undefined) fail(400, stray!({ name }));
    return checked(schema, given, { found, order: order?.(Object.keys(given)), wrongAt });
  };
  return { content: schema, check, read: async (c, found) => check(await receiveJson(c), found) };
}

/** A file, whole. */
export function bytes({ beforeQuery, ...content }: Raw & Pick<Body<unknown>, "beforeQuery">): Body<Uint8Array> {
  return { content, beforeQuery, read: receiveBytes };
}

/** A file that is too large to hold. The handler sees to its size and its pace. */
export function byteStream(content: Raw): Body<ReadableStream<Uint8Array> | null> {
  return { content, read: (c) => Promise.resolve(streamOf(c)) };
}

function fieldsOf(schema: z.core.$ZodType): string[] {
  if (schema instanceof z.ZodUnion) return schema.options.flatMap(fieldsOf);
  return schema instanceof z.ZodObject ? Object.keys(schema.shape) : [];
}
