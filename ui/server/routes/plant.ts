import { fail } from "../refusal.ts";
import type { Call, Route, Services } from "../route.ts";
import { say } from "./messages.ts";

export const plantRoutes: Route[] = [
  { method: "GET", path: "/api/plant", role: "viewer", handle: (c, { gateway }) => c.json(gateway.cabinets.views()) },
  { method: "GET", path: "/api/plant/:name", role: "viewer", handle: readCabinet },
];

function readCabinet(c: Call, { gateway }: Services): Response {
  const name = c.req.param("name")!;
  return c.json(gateway.cabinets.view(name) ?? fail(404, say.noSparkplugDevice({ name })));
}
