import type { RingOrder } from "../../../gateway/redundancy/ring/api.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";

export const ringRoutes: Route[] = [
  { method: "GET", path: "/api/ring", role: "viewer", handle: show },
  { method: "POST", path: "/api/ring/:name", role: "operator", handle: orderStation },
];

function show(c: Call, { gateway }: Services): Response {
  return c.json(gateway.ring.view() ?? fail(404, "this site is on no ring (add ring: to the site file)"));
}

function orderStation(c: Call, { gateway, outcomes }: Services): Promise<Response> {
  const request = { station: c.req.param("name")!, user: c.get("caller").name };
  return outcomes.answer(c, (body) => gateway.ring.order({ ...request, order: orderOf(body) }));
}

function orderOf({ action, medium, ...rest }: Record<string, unknown>): RingOrder {
  const [stray] = Object.keys(rest);
  if (stray !== undefined) fail(400, `unknown field "${stray}" (try {"action": "switch", "medium": "b"})`);
  if (action === "rearm") return medium === undefined ? { action } : fail(400, 'rearm takes no "medium"');
  if (action !== "switch") fail(400, '"action" must be switch or rearm');
  return medium === "a" || medium === "b" ? { action, medium } : fail(400, 'switch needs "medium": "a" or "b"');
}
