import { fail } from "../refusal.ts";
import type { Call, Route, Services } from "../route.ts";
import { say } from "./messages.ts";

export const mqttRoutes: Route[] = [{ method: "GET", path: "/api/mqtt", role: "viewer", handle: show }];

function show(c: Call, { gateway }: Services): Response {
  return c.json(gateway.mqtt.view() ?? fail(404, say.noBroker));
}
