import type { Refusal } from "../../../gateway/control_room/maintenance/api.ts";
import type { Target } from "../../../gateway/core/scan/out_of_scan.ts";
import { readJson, textField } from "../body.ts";
import { isoTime } from "../query.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";

const STATUS = { not_found: 404, bad_value: 400, conflict: 409 } as const;

export const maintenanceRoutes: Route[] = [
  { method: "GET", path: "/api/maintenance", role: "viewer", handle: list },
  { method: "PUT", path: "/api/maintenance/:kind/:name", role: "engineer", handle: begin },
  { method: "DELETE", path: "/api/maintenance/:kind/:name", role: "engineer", handle: end },
  { method: "PUT", path: "/api/read-only", role: "admin", handle: switchReadOnly },
];

function list(c: Call, { gateway }: Services): Response {
  return c.json(gateway.maintenance.list());
}

async function begin(c: Call, services: Services): Promise<Response> {
  const body = await readJson(c);
  const order = { reason: textField(body, "reason"), untilMs: isoTime(textField(body, "until"), "until") };
  refuse(await services.gateway.maintenance.begin(targetOf(c), { ...order, user: c.get("caller").name }));
  return list(c, services);
}

async function end(c: Call, services: Services): Promise<Response> {
  refuse(await services.gateway.maintenance.end(targetOf(c), c.get("caller").name));
  return list(c, services);
}

async function switchReadOnly(c: Call, { gateway }: Services): Promise<Response> {
  const { on } = await readJson(c);
  if (typeof on !== "boolean") fail(400, `the request body needs "on", as true or false`);
  refuse(await gateway.maintenance.switchReadOnly(on, c.get("caller").name));
  return c.json(gateway.site());
}

function targetOf(c: Call): Target {
  const kind = c.req.param("kind");
  if (kind !== "device" && kind !== "line") fail(404, `a device or a line can be out of scan, not a "${kind}"`);
  return { kind, name: c.req.param("name")! };
}

function refuse(refusal: Refusal | undefined): void {
  if (refusal) fail(STATUS[refusal.objection], refusal.error);
}
