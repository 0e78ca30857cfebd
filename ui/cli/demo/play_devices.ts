import { systemClock as clock } from "../../../gateway/clock.ts";
import { stderrLog as log } from "../../../gateway/log.ts";
import { SimulatedPlant } from "../../../gateway/simulation/plant.ts";
import { loadDrivers } from "../../../gateway/site/plugins.ts";
import type { Site } from "../../../gateway/site/site.ts";

/** Plays a demo site's devices at their lines, until `cleanUp` ends. */
export async function playDevices(site: Site, cleanUp: AsyncDisposableStack): Promise<SimulatedPlant> {
  const plant = new SimulatedPlant(site, { clock, log, drivers: (await loadDrivers([])).drivers });
  await plant.listen();
  cleanUp.defer(() => plant.close());
  return plant;
}
