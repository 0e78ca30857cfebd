import { type Call, fail, type Route, type Services } from "../route.ts";

export const deviceRoutes: Route[] = [
  { method: "GET", path: "/api/devices", role: "viewer", handle: (c, { gateway }) => c.json(gateway.devices()) },
  { method: "GET", path: "/api/devices/:name", role: "viewer", handle: readDevice },
  { method: "POST", path: "/api/devices/:name/commands/:command", role: "operator", handle: command },
];

function readDevice(c: Call, { gateway }: Services): Response {
  const name = c.req.param("name");
  return c.json(gateway.devices().find((device) => device.name === name) ?? fail(404, `there is no device "${name}"`));
}

function command(c: Call, { gateway, outcomes }: Services): Promise<Response> {
  const request = { device: c.req.param("name")!, name: c.req.param("command")!, user: c.get("caller").name };
  return outcomes.answer(c, ({ args, ...rest }) => {
    const [stray] = Object.keys(rest);
    if (stray !== undefined) fail(400, `unknown field "${stray}" (arguments go in {"args": {...}})`);
    return gateway.command({ ...request, args });
  });
}
