import type { ContentfulStatusCode } from "hono/utils/http-status";
import { digest } from "../../gateway/access/secrets.ts";
import { type CheckedResult, notDone } from "../../gateway/core/views/views.ts";
import { plain } from "../../messages/message.ts";
import { messageIn, worded } from "../../messages/worded.ts";
import type { JsonBody } from "./body.ts";
import { say } from "./messages.ts";
import { receiveJson } from "./receive.ts";
import { fail, HttpRefusal } from "./refusal.ts";
import type { Call, Route, Services } from "./route.ts";

const STATUSES = {
  done: 200,
  bad_value: 400,
  not_writable: 403,
  not_found: 404,
  standby: 409,
  linked: 409,
  refused: 422,
  not_sent: 503,
  unknown: 504,
} satisfies Record<string, ContentfulStatusCode>;

const MAX_KEYS = 2000;

interface Order<B> extends Pick<Route, "method" | "path" | "role"> {
  body: JsonBody<B>;
  /** `send` hands the request's deadline on to the device's line. Otherwise it is asked before `send` is called. */
  toDevice?: boolean;
  send(c: Call, services: Services, body: B): Promise<CheckedResult>;
  /** By default, {@link outcomeAnswer}. */
  answer?(c: Call, result: CheckedResult, services: Services): Response;
}

/** A route for a write or a command. It is sent once for an `Idempotency-Key` and never late, and its refusals are outcomes too. */
export function orderRoute<B>({ body, toDevice, send, answer = outcomeAnswer, ...rest }: Order<B>): Route {
  return {
    ...rest,
    despiteStall: true,
    takes: { body },
    async handle(c, services) {
      const start = (content: B): Promise<CheckedResult> => {
        const late = toDevice ? undefined : c.get("deadline").missed();
        return late ? Promise.resolve(notDone("not_sent", late)) : send(c, services, content);
      };
      try {
        const given = await receiveJson(c);
        const result = await services.outcomes.once(c, { given, send: () => start(body.check(given)) });
        return result.outcome === "not_sent" ? outcomeAnswer(c, result) : answer(c, result, services);
      } catch (error) {
        if (!(error instanceof HttpRefusal)) throw error;
        return c.json({ outcome: "refused", ...worded("error", error.reason) }, error.status);
      }
    },
  };
}

/** An outcome, with the status that fits it. */
export function outcomeAnswer(c: Call, result: CheckedResult): Response {
  const { outcome, objection, active, link } = result;
  if (outcome === "done") return c.json({ outcome });
  return c.json(
    { outcome, ...worded("error", messageIn(result, "error") ?? plain(outcome)), active, link },
    STATUSES[objection ?? outcome],
  );
}

/**
 * Remembers outcomes. A browser repeats a request unasked when a kept-alive connection breaks, so a request
 * with an `Idempotency-Key` that was seen before gets the first one's outcome and reaches no device.
 */
export class Outcomes {
  readonly #recent = new Map<string, { request: string; result: Promise<CheckedResult> }>();

  /** `given` is the request's body. */
  once(c: Call, { given, send }: { given: object; send(): Promise<CheckedResult> }): Promise<CheckedResult> {
    const header = c.req.header("idempotency-key");
    if (!header) return send();
    const key = digest(`${c.get("caller").name}\n${header}`);
    const request = digest(`${c.req.path}\n${JSON.stringify(given)}`);
    const seen = this.#recent.get(key) ?? { request, result: send() };
    if (seen.request !== request) fail(400, say.keyReused);
    this.#recent.set(key, seen);
    if (this.#recent.size > MAX_KEYS) this.#recent.delete(this.#recent.keys().next().value!);
    return seen.result;
  }
}
