import { z } from "zod";
import type { Refusal } from "../../../gateway/control_room/maintenance/api.ts";
import type { Target } from "../../../gateway/core/scan/out_of_scan.ts";
import { messageIn } from "../../../messages/worded.ts";
import { json } from "../body.ts";
import { refusing } from "../checking.ts";
import { textField } from "../fields.ts";
import { time } from "../parameters.ts";
import { fail } from "../refusal.ts";
import { type Call, type Route, route, type Services, type WithBody } from "../route.ts";
import { say } from "./messages.ts";

const STATUS = { not_found: 404, bad_value: 400, conflict: 409 } as const;

const BEGIN = z.object({
  reason: textField("Why, in 1 to 200 characters"),
  until: textField("When it is put back in scan").pipe(time()).meta({ format: "date-time" }),
});
const SWITCH = z.object({ on: refusing(z.boolean(), say.needsOn).describe("Whether writes and commands are refused") });

export const maintenanceRoutes: Route[] = [
  { method: "GET", path: "/api/maintenance", role: "viewer", handle: list },
  route({
    method: "PUT",
    path: "/api/maintenance/:kind/:name",
    role: "engineer",
    despiteStall: true,
    body: json(BEGIN),
    handle: begin,
  }),
  { method: "DELETE", path: "/api/maintenance/:kind/:name", role: "engineer", despiteStall: true, handle: end },
  route({
    method: "PUT",
    path: "/api/read-only",
    role: "admin",
    despiteStall: true,
    body: json(SWITCH),
    handle: switchReadOnly,
  }),
];

function list(c: Call, { gateway }: Services): Response {
  return c.json(gateway.maintenance.list());
}

async function begin(c: Call, services: Services, { body }: WithBody<typeof BEGIN>): Promise<Response> {
  const order = { reason: body.reason, untilMs: body.until };
  refuse(await services.gateway.maintenance.begin(targetOf(c), { ...order, user: c.get("caller").name }));
  return list(c, services);
}

async function end(c: Call, services: Services): Promise<Response> {
  refuse(await services.gateway.maintenance.end(targetOf(c), c.get("caller").name));
  return list(c, services);
}

async function switchReadOnly(c: Call, { gateway }: Services, { body }: WithBody<typeof SWITCH>): Promise<Response> {
  refuse(await gateway.maintenance.switchReadOnly(body.on, c.get("caller").name));
  return c.json(gateway.site());
}

function targetOf(c: Call): Target {
  const kind = c.req.param("kind")!;
  if (kind !== "device" && kind !== "line") fail(404, say.badTarget({ kind }));
  return { kind, name: c.req.param("name")! };
}

function refuse(refusal: Refusal | undefined): void {
  if (refusal) fail(STATUS[refusal.objection], messageIn(refusal, "error"));
}
