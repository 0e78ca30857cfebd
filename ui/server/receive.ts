/** Takes in a request's body, within its route's limit and a deadline. */
import type { HonoRequest } from "hono";
import { say } from "./messages.ts";
import { fail } from "./refusal.ts";
import type { Call } from "./route.ts";

export const MAX_BODY_BYTES = 64 * 1024;
const BODY_TIMEOUT_MS = 30_000;

/** Refuses a request whose body is, or says that it will be, over the route's limit. */
export function checkBodySize(c: Call, bytes: number): void {
  const limit = c.get("maxBodyBytes");
  if (bytes > limit) fail(413, say.bodyTooLarge({ limit }));
}

/** The body as it comes, with no limit. */
export function streamOf(c: Call): ReadableStream<Uint8Array<ArrayBuffer>> | null {
  return (c.req as HonoRequest).raw.body;
}

/** The body, read no further than the route's limit. */
export async function receiveBytes(c: Call): Promise<Uint8Array> {
  const reader = streamOf(c)?.getReader();
  if (!reader) return new Uint8Array();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let late = false;
  const timer = setTimeout(() => {
    late = true;
    reader.cancel().catch(() => {});
  }, BODY_TIMEOUT_MS);
  try {
    for (let bytes = 0;;) {
      const { value } = await reader.read().catch(() => fail(400, say.bodyCutShort));
      if (!value) break;
      checkBodySize(c, bytes += value.length);
      chunks.push(value);
    }
  } finally {
    clearTimeout(timer);
  }
  if (late) fail(408, say.bodyLate({ seconds: BODY_TIMEOUT_MS / 1000 }));
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}

/** The body as a JSON object. An empty body is an empty object. */
export async function receiveJson(c: Call): Promise<Record<string, unknown>> {
  const bytes = await receiveBytes(c);
  let body: unknown;
  try {
    body = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes).trim() || "{}");
  } catch {
    fail(400, say.notJson);
  }
  if (typeof body !== "object" || body === null || Array.isArray(body)) fail(400, say.notObject);
  return body as Record<string, unknown>;
}
