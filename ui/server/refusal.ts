import type { ContentfulStatusCode } from "hono/utils/http-status";
import { MessageError } from "../../messages/error.ts";
import type { Message } from "../../messages/message.ts";

/** What ends a request with a status and `{error, errorKo, errorCode}`. */
export class HttpRefusal extends MessageError {
  constructor(readonly status: ContentfulStatusCode, reason: Message) {
    super(reason);
  }
}

/** Ends a request with an error. */
export function fail(status: ContentfulStatusCode, message: Message): never {
  throw new HttpRefusal(status, message);
}
