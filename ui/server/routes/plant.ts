import { type Call, fail, type Route, type Services } from "../route.ts";

export const plantRoutes: Route[] = [
  { method: "GET", path: "/api/plant", role: "viewer", handle: (c, { gateway }) => c.json(gateway.cabinets.views()) },
  { method: "GET", path: "/api/plant/:name", role: "viewer", handle: readCabinet },
];

function readCabinet(c: Call, { gateway }: Services): Response {
  const name = c.req.param("name")!;
  return c.json(gateway.cabinets.view(name) ?? fail(404, `there is no sparkplug device "${name}"`));
}
