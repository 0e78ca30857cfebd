import { MessageError, messageOf } from "../../../messages/error.ts";
import { plain } from "../../../messages/message.ts";
import type { Deliver } from "./action.ts";
import { say } from "./messages.ts";

/** Posts notices as JSON. Any status but 2xx is a failure, a redirect too. */
export function webhook(url: string, about: { site: string; action: string }): Deliver {
  // The path often holds a secret, and every viewer can read a failure.
  const { host } = new URL(url);
  return async (notice, signal) => {
    const response = await fetch(url, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ ...about, ...notice }),
      redirect: "manual",
      signal,
    }).catch((error) => {
      const cause = plain(messageOf(error.cause ?? error).en.split(": ").at(-1)!.replace(/https?:\S+/g, host));
      throw new MessageError(say.unreachable({ host, cause }));
    });
    await response.body?.cancel();
    if (!response.ok) throw new MessageError(say.badStatus({ host, status: response.status }));
  };
}
