import { MessageError, messageOf } from "../../../messages/error.ts";
import { plain } from "../../../messages/message.ts";
import { DELIVERY_LOOK_UP_MS, lookUp } from "../../core/line/look_up.ts";
import { socketCause } from "../../core/line/tcp.ts";
import type { Deliver } from "./action.ts";
import { say } from "./messages.ts";

const PROXIES = ["HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY"];

/** Posts notices as JSON. Any status but 2xx is a failure, a redirect too. */
export function webhook(url: string, about: { site: string; action: string }): Deliver {
  // The path often holds a secret, and every viewer can read a failure.
  const { host, hostname } = new URL(url);
  return async (notice, signal) => {
    // `fetch` would hold a thread for as long as a DNS server is silent. A proxy looks the name up itself.
    if (!PROXIES.some((name) => Deno.env.get(name) ?? Deno.env.get(name.toLowerCase()))) {
      await lookUp(hostname.replace(/^\[|\]$/g, ""), DELIVERY_LOOK_UP_MS).catch((error) => {
        throw new MessageError(say.unreachable({ host, cause: socketCause(error) }));
      });
    }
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
