import type { Order } from "../../../gateway/core/scan/line_choice.ts";
import { type Call, fail, type Route, type Services } from "../route.ts";

export const dualLineRoutes: Route[] = [
  { method: "POST", path: "/api/devices/:name/line", role: "operator", handle: orderLine },
];

function orderLine(c: Call, { gateway, outcomes }: Services): Promise<Response> {
  const request = { device: c.req.param("name")!, user: c.get("caller").name };
  return outcomes.answer(c, (body) => gateway.dualLines.order({ ...request, order: orderOf(body) }));
}

function orderOf({ action, line, ...rest }: Record<string, unknown>): Order {
  const [stray] = Object.keys(rest);
  if (stray !== undefined) fail(400, `unknown field "${stray}" (try {"action": "switch", "line": "b"})`);
  if (action === "switch" || action === "pin") {
    return line === "a" || line === "b" ? { action, line } : fail(400, `${action} needs "line": "a" or "b"`);
  }
  if (action !== "unpin" && action !== "rearm") fail(400, '"action" must be switch, pin, unpin or rearm');
  return line === undefined ? { action } : fail(400, `${action} takes no "line"`);
}
