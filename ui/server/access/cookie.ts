import type { Context } from "hono";
import { getCookie, setCookie } from "hono/cookie";
import { digest } from "../../../gateway/access/secrets.ts";
import type { Call } from "../route.ts";

/** The longest that browsers keep a cookie. The gateway decides when a sign-in ends. */
const MAX_AGE_S = 400 * 86_400;

export function readCookie(c: Call): string | undefined {
  return getCookie(c as unknown as Context, cookieName(c));
}

/** Sets the sign-in cookie, or with nothing deletes it. */
export function writeCookie(c: Call, secret: string | undefined): void {
  const secure = c.req.url.startsWith("https:") || c.req.header("x-forwarded-proto") === "https";
  const maxAge = secret ? MAX_AGE_S : 0;
  setCookie(c as unknown as Context, cookieName(c), secret ?? "", {
    path: "/",
    httpOnly: true,
    sameSite: "Strict",
    secure,
    maxAge,
  });
}

/** Cookies ignore ports, so two gateways on one host would sign each other out. The nodes of a pair share one. */
function cookieName(c: Call): string {
  const pair = c.get("pair");
  if (pair) return `twinline_${digest(JSON.stringify([pair.port, pair.nodes])).slice(0, 8)}`;
  return `twinline_${/:(\d{1,5})$/.exec(c.req.header("host") ?? "")?.[1] ?? "80"}`;
}
