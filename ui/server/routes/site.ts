import { worded } from "../../../messages/worded.ts";
import type { Call, Route, Services } from "../route.ts";
import { say } from "./messages.ts";

const SERVING_ROLES: readonly string[] = ["single", "active"];

export const siteRoutes: Route[] = [
  { method: "GET", path: "/healthz", role: "public", handle: health },
  { method: "GET", path: "/healthz/active", role: "public", handle: activeHealth },
  { method: "GET", path: "/api/site", role: "viewer", handle: (c, { gateway }) => c.json(gateway.site()) },
];

function health(c: Call, { gateway }: Services): Response {
  const { version, node, role } = gateway.site();
  return c.json({ status: "ok", version, node, role });
}

function activeHealth(c: Call, services: Services): Response {
  const { node, role } = services.gateway.site();
  if (SERVING_ROLES.includes(role)) return health(c, services);
  return c.json({ ...worded("error", say.notActive({ node })), node, role }, 503);
}
