import { type Call, fail } from "./route.ts";

export const MAX_BODY_BYTES = 64 * 1024;
const MAX_NOTE_CHARS = 500;
const BODY_TIMEOUT_MS = 30_000;

/** Refuses a request whose body is, or says that it will be, over the route's limit. */
export function checkBodySize(c: Call, bytes: number): void {
  const limit = c.get("maxBodyBytes");
  if (bytes > limit) fail(413, `the request body is over the limit of ${limit} bytes`);
}

/** The request's body, read no further than the route's limit. */
export async function readBody(c: Call): Promise<Uint8Array> {
  const reader = c.req.raw.body?.getReader();
  if (!reader) return new Uint8Array();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let late = false;
  const timer = setTimeout(() => {
    late = true;
    reader.cancel().catch(() => {});
  }, BODY_TIMEOUT_MS);
  try {
    for (let bytes = 0;;) {
      const { value } = await reader.read().catch(() => fail(400, "the request body was cut short"));
      if (!value) break;
      checkBodySize(c, bytes += value.length);
      chunks.push(value);
    }
  } finally {
    clearTimeout(timer);
  }
  if (late) fail(408, `the request body did not arrive within ${BODY_TIMEOUT_MS / 1000} s`);
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}

/** The request's body as a JSON object. An empty body is an empty object. */
export async function readJson(c: Call): Promise<Record<string, unknown>> {
  const bytes = await readBody(c);
  let body: unknown;
  try {
    body = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes).trim() || "{}");
  } catch {
    fail(400, "the request body is not JSON in UTF-8");
  }
  if (typeof body !== "object" || body === null || Array.isArray(body)) {
    fail(400, "the request body must be a JSON object");
  }
  return body as Record<string, unknown>;
}

/** A field of a body that must be a text. */
export function textField(body: Record<string, unknown>, name: string): string {
  const value = body[name];
  return typeof value === "string" ? value : fail(400, `the request body needs "${name}", as a text`);
}

/** A short text that may be left out, trimmed. */
export function noteOf(value: unknown, name: string): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value === "string" && value.length <= MAX_NOTE_CHARS) return value.trim() || undefined;
  return fail(400, `${name} must be a text of at most ${MAX_NOTE_CHARS} characters`);
}
