import { createHash } from "node:crypto";
import { Hono } from "hono";
import { DiskStallError, SearchesBusyError } from "../../data/disk_health.ts";
import { AccessError, TooManyTries } from "../../gateway/access/api.ts";
import { messageOf } from "../../messages/error.ts";
import { worded } from "../../messages/worded.ts";
import { admit } from "./access/guard.ts";
import type { Assets } from "./assets.ts";
import { confirming } from "./confirming.ts";
import { deadlineOf, lateAnswer } from "./deadlines.ts";
import { say } from "./messages.ts";
import { fail, HttpRefusal } from "./refusal.ts";
import type { Env, Route, Services } from "./route.ts";
import { PROBE_SOURCES } from "./routes/peer.ts";
import { unlessStalled } from "./stalls.ts";

const HEADERS: Record<string, string> = {
  "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; " +
    "connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
  "cross-origin-resource-policy": "same-origin",
  "permissions-policy": "camera=(), microphone=(), geolocation=()",
  "referrer-policy": "same-origin",
  "x-content-type-options": "nosniff",
  "x-frame-options": "DENY",
  "cache-control": "no-store",
};

const PAIR_HEADERS: Record<string, string> = {
  ...HEADERS,
  "content-security-policy": HEADERS["content-security-policy"]!.replace("connect-src 'self'", `$& ${PROBE_SOURCES}`),
};

const RETRY_S = 5;
const ACCESS_STATUSES = { invalid: 400, wrong_secret: 403, not_found: 404, conflict: 409, too_many: 429 } as const;

/** Serves a table of routes, each behind the guard, and the pages' files. */
export function createApp(services: Services, options: { routes: readonly Route[]; assets: Assets }): Hono<Env> {
  const app = new Hono<Env>();
  app.use(async (c, next) => {
    c.set("pair", services.gateway.pair.config);
    // After a freeze, a request may come before the timer that marks values stale.
    services.gateway.tags.catchUp();
    await next();
    for (const [name, value] of Object.entries(c.get("pair") ? PAIR_HEADERS : HEADERS)) {
      if (!c.res.headers.has(name)) c.res.headers.set(name, value);
    }
  });
  for (const route of options.routes) {
    app.on(route.method, route.path, (c) => {
      admit(c, { route, access: services.access });
      if (c.get("caller")) c.env.signedIn();
      if (route.method !== "GET") c.set("deadline", deadlineOf(c, services));
      // A route that takes a body asks once that has come.
      const late = route.takes ? undefined : lateAnswer(c, route);
      if (late) return late;
      const { disk, clock, replication } = services.gateway;
      const handle = (): Promise<Response> => unlessStalled(() => route.handle(c, services), { route, disk, clock });
      return route.method !== "GET" && !route.onlyAsks && c.get("pair") ? confirming(handle, replication) : handle();
    });
  }
  for (const [path, { type, text }] of Object.entries(options.assets)) {
    const etag = `"${createHash("sha256").update(text).digest("base64url")}"`;
    const headers = { "content-type": type, "cache-control": "no-cache", etag };
    app.get(path, (c) => {
      const unchanged = c.req.header("if-none-match")?.includes(etag);
      return unchanged ? c.body(null, 304, headers) : c.body(text, 200, headers);
    });
  }
  for (const [path, routes] of Map.groupBy(options.routes, (route) => route.path)) {
    const allowed = routes.map((route) => route.method).join(", ");
    app.all(path, (c) => {
      admit(c, { route: { role: "viewer" }, access: services.access });
      c.header("allow", allowed);
      return fail(405, say.wrongMethod({ path: c.req.path, method: c.req.method, allowed }));
    });
  }
  app.all("*", (c) => {
    admit(c, { route: { role: "viewer" }, access: services.access });
    return fail(404, say.noRoute({ path: c.req.path }));
  });
  app.onError((error, c) => {
    if (error instanceof HttpRefusal) return c.json(worded("error", error.reason), error.status);
    if (error instanceof DiskStallError || error instanceof SearchesBusyError) {
      return c.json(worded("error", error.reason), 503, { "retry-after": String(RETRY_S) });
    }
    // Work that was ended because its client left has not failed, and nobody reads this answer.
    if (c.env.signal.aborted && error.name === "AbortError") return c.body(null, 408);
    if (error instanceof TooManyTries) c.header("retry-after", String(error.waitS));
    if (error instanceof AccessError) return c.json(worded("error", error.reason), ACCESS_STATUSES[error.kind]);
    const request = { method: c.req.method, path: JSON.stringify(c.req.path) };
    services.gateway.log.warn(say.requestFailed({ ...request, cause: messageOf(error) }));
    return c.json(worded("error", say.failed), 500);
  });
  return app;
}
