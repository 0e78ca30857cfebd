import { systemClock as clock } from "../../gateway/base/clock.ts";
import { silentLog as log } from "../../gateway/base/log.ts";
import { SimulatedPlant } from "../../gateway/engineering/simulation/plant.ts";
import { loadDrivers } from "../../gateway/core/devices/plugins.ts";
import { siteOf } from "./site_of.ts";

/** Plays a site's devices on real sockets and ptys, for another process to poll. For `await using`. */
export async function playSite(source, options) {
  const site = await siteOf(source, options);
  const plant = new SimulatedPlant(site, { clock, log, drivers: (await loadDrivers(site.plugins)).drivers });
  await plant.listen();
  return Object.assign(plant, { [Symbol.asyncDispose]: () => plant.close() });
}
