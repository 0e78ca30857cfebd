import type { Access } from "../../../gateway/access/access.ts";
import type { Caller } from "../../../gateway/access/api.ts";
import { allows } from "../../../gateway/access/roles.ts";
import { checkBodySize, MAX_BODY_BYTES } from "../receive.ts";
import { fail } from "../refusal.ts";
import type { Call, Route } from "../route.ts";
import { readCookie, writeCookie } from "./cookie.ts";
import { say } from "./messages.ts";

/** The caller, by the token if one is given and else by the cookie. */
export function identify(c: Call, access: Access): Caller | undefined {
  const token = /^Bearer +(.+)$/i.exec(c.req.header("authorization") ?? "")?.[1];
  if (token) return access.byToken(token);
  const secret = readCookie(c);
  return secret ? access.bySignIn(secret) : undefined;
}

/** Lets a request through to a route, or ends it. */
export function admit(
  c: Call,
  { route, access }: { route: Pick<Route, "role" | "maxBodyBytes">; access: Access },
): void {
  if (route.role !== "public") {
    const caller = identify(c, access);
    if (!caller) {
      c.header("www-authenticate", "Bearer");
      fail(401, say.signIn);
    }
    if (!allows(caller.role, route.role)) {
      fail(403, say.needsRole({ least: say[route.role], name: caller.name, role: say[caller.role] ?? caller.role }));
    }
    c.set("caller", caller);
    // Browsers drop a cookie after 400 days, and nobody signs a display in again.
    if (caller.display && c.req.method === "GET") writeCookie(c, readCookie(c));
  }
  if (c.req.method !== "GET" && c.req.method !== "HEAD" && isCrossSite(c)) {
    fail(403, say.crossSite);
  }
  c.set("maxBodyBytes", route.maxBodyBytes ?? MAX_BODY_BYTES);
  checkBodySize(c, Number(c.req.header("content-length") ?? 0));
}

/** Browsers send `Sec-Fetch-Site` only to HTTPS and loopback, and `Origin` always. Other clients send neither. */
function isCrossSite(c: Call): boolean {
  const site = c.req.header("sec-fetch-site");
  if (site) return site !== "same-origin" && site !== "none";
  const origin = c.req.header("origin");
  return origin !== undefined && URL.parse(origin)?.host !== c.req.header("host")?.toLowerCase();
}
