import type { SimulatedPlant } from "../../../gateway/engineering/simulation/plant.ts";
import type { Site } from "../../../gateway/site/site.ts";
import { readJson } from "../../server/body.ts";
import { type Call, fail, type Route } from "../../server/route.ts";
import type { DemoLine } from "../../server/shapes.ts";

/** The routes behind the buttons that cut, damage and repair the simulated lines. Only the demo serves them. */
export function lineFaultRoutes(site: Site, plant: SimulatedPlant): Route[] {
  const lines = site.devices.filter(({ dual }) => dual).flatMap(({ name }) =>
    (["a", "b"] as const).map((side): DemoLine => ({ device: name, side, action: "repair" }))
  );
  async function act(c: Call): Promise<Response> {
    const { device, side, action } = await readJson(c);
    const chosen = lines.find((line) => line.device === device && line.side === side) ??
      fail(404, "the demo has no such line (GET this path for the list)");
    if (action !== "cut" && action !== "damage" && action !== "repair") {
      fail(400, '"action" must be cut, damage or repair');
    }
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
    { method: "POST", path: "/api/demo/lines", role: "operator", handle: act },
  ];
}
