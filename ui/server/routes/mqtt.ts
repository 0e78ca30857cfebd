import { type Call, fail, type Route, type Services } from "../route.ts";

export const mqttRoutes: Route[] = [{ method: "GET", path: "/api/mqtt", role: "viewer", handle: show }];

function show(c: Call, { gateway }: Services): Response {
  return c.json(gateway.mqtt.view() ?? fail(404, "this site publishes to no MQTT broker (add mqtt to the site file)"));
}
