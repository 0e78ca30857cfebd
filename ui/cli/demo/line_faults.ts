import { z } from "zod";
import type { SimulatedPlant } from "../../../gateway/engineering/simulation/plant.ts";
import type { Site } from "../../../gateway/site/site.ts";
import { json } from "../../server/body.ts";
import { refusing } from "../../server/checking.ts";
import { passedOn } from "../../server/fields.ts";
import { fail } from "../../server/refusal.ts";
import { type Call, type Route, route } from "../../server/route.ts";
import type { DemoLine } from "../../server/shapes.ts";
import { say } from "./messages.ts";

const ORDER = z.object({
  device: passedOn(z.string()),
  side: passedOn(z.enum(["a", "b"])),
  action: refusing(z.enum(["cut", "damage", "repair"]), say.badAction),
});

/** The routes behind the buttons that cut, damage and repair the simulated lines. Only the demo serves them. */
export function lineFaultRoutes(site: Site, plant: SimulatedPlant): Route[] {
  const lines = site.devices.filter(({ dual }) => dual).flatMap(({ name }) =>
    (["a", "b"] as const).map((side): DemoLine => ({ device: name, side, action: "repair" }))
  );
  function act(c: Call, { device, side, action }: z.infer<typeof ORDER>): Response {
    const chosen = lines.find((line) => line.device === device && line.side === side) ??
      fail(404, say.noLine);
    const line = plant.line(chosen.device, chosen.side);
    line.heal();
    if (action === "cut") line.inject({ cut: true });
    // TCP never delivers a frame with a wrong byte in it, so there the damage comes between frames.
    if (action === "damage") line.inject(line.config.framing === "tcp" ? { noise: 1 } : { damage: 0.1 }, "toHost");
    chosen.action = action;
    return c.json(lines);
  }
  return [
    { method: "GET", path: "/api/demo/lines", role: "viewer", handle: (c) => c.json(lines) },
    route({
      method: "POST",
      path: "/api/demo/lines",
      role: "operator",
      body: json(ORDER),
      handle: (c, _, { body }) => act(c, body),
    }),
  ];
}
