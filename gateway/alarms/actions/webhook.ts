import { messageOf } from "../../../messages/error.ts";
import type { Deliver } from "./action.ts";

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
      const reason = messageOf(error.cause ?? error).split(": ").at(-1)!.replace(/https?:\S+/g, host);
      throw new Error(`cannot reach ${host}: ${reason}`);
    });
    await response.body?.cancel();
    if (!response.ok) throw new Error(`${host} answered with status ${response.status}`);
  };
}
