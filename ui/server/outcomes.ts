import { HTTPException } from "hono/http-exception";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import { digest } from "../../gateway/access/secrets.ts";
import type { CheckedResult } from "../../gateway/core/views/views.ts";
import { readJson } from "./body.ts";
import { type Call, fail } from "./route.ts";

const STATUSES = {
  done: 200,
  bad_value: 400,
  not_writable: 403,
  not_found: 404,
  standby: 409,
  refused: 422,
  not_sent: 503,
  unknown: 504,
} satisfies Record<string, ContentfulStatusCode>;

const MAX_KEYS = 2000;

type Send = (body: Record<string, unknown>) => Promise<CheckedResult>;

/** An outcome, with the status that fits it. */
export function outcomeAnswer(c: Call, { outcome, error, objection, active }: CheckedResult): Response {
  if (outcome === "done") return c.json({ outcome });
  return c.json({ outcome, error: error ?? outcome, active }, STATUSES[objection ?? outcome]);
}

/**
 * Answers writes and commands. A browser repeats a request unasked when a kept-alive connection breaks, so a request
 * with an `Idempotency-Key` that was seen before gets the first one's outcome and reaches no device.
 */
export class Outcomes {
  readonly #recent = new Map<string, { request: string; result: Promise<CheckedResult> }>();

  async answer(c: Call, send: Send): Promise<Response> {
    try {
      return outcomeAnswer(c, await this.#once(c, send));
    } catch (error) {
      if (error instanceof HTTPException) return c.json({ outcome: "refused", error: error.message }, error.status);
      throw error;
    }
  }

  async #once(c: Call, send: Send): Promise<CheckedResult> {
    const body = await readJson(c);
    const given = c.req.header("idempotency-key");
    if (!given) return send(body);
    const key = digest(`${c.get("caller").name}\n${given}`);
    const request = digest(`${c.req.path}\n${JSON.stringify(body)}`);
    const seen = this.#recent.get(key) ?? { request, result: send(body) };
    if (seen.request !== request) fail(400, "this Idempotency-Key was used for another request (use a new one)");
    this.#recent.set(key, seen);
    if (this.#recent.size > MAX_KEYS) this.#recent.delete(this.#recent.keys().next().value!);
    return seen.result;
  }
}
