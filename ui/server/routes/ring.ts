import { z } from "zod";
import { json } from "../body.ts";
import { refusing } from "../checking.ts";
import { orderRoute } from "../outcomes.ts";
import { fail } from "../refusal.ts";
import type { Call, Route, Services } from "../route.ts";
import { say } from "./messages.ts";
import { NO_SIDE, SIDE } from "./sides.ts";

const ORDER = z.discriminatedUnion("action", [
  z.strictObject({ action: z.literal("switch"), medium: SIDE.describe("The medium to use") }),
  z.strictObject({ action: z.literal("rearm"), medium: NO_SIDE }),
]);

export const ringRoutes: Route[] = [
  { method: "GET", path: "/api/ring", role: "viewer", handle: show },
  orderRoute({
    method: "POST",
    path: "/api/ring/:name",
    role: "operator",
    body: json(refusing(ORDER, say.badRingAction), {
      stray: ({ name }) => say.unknownField({ name, example: '{"action": "switch", "medium": "b"}' }),
    }),
    send: (c, { gateway }, order) =>
      gateway.ring.order({ station: c.req.param("name")!, user: c.get("caller").name, order }),
  }),
];

function show(c: Call, { gateway }: Services): Response {
  return c.json(gateway.ring.view() ?? fail(404, say.noRing));
}
