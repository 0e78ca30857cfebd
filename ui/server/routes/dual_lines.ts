import { z } from "zod";
import { json } from "../body.ts";
import { refusing } from "../checking.ts";
import { orderRoute } from "../outcomes.ts";
import type { Route } from "../route.ts";
import { say } from "./messages.ts";
import { NO_SIDE, SIDE } from "./sides.ts";

const ORDER = z.discriminatedUnion("action", [
  z.strictObject({ action: z.enum(["switch", "pin"]), line: SIDE.describe("The line to use") }),
  z.strictObject({ action: z.enum(["unpin", "rearm"]), line: NO_SIDE }),
]);

export const dualLineRoutes: Route[] = [
  orderRoute({
    method: "POST",
    path: "/api/devices/:name/line",
    role: "operator",
    body: json(refusing(ORDER, say.badLineAction), {
      stray: ({ name }) => say.unknownField({ name, example: '{"action": "switch", "line": "b"}' }),
    }),
    send: (c, { gateway }, order) =>
      gateway.dualLines.order({ device: c.req.param("name")!, user: c.get("caller").name, order }),
  }),
];
