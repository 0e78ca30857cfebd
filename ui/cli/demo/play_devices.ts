import { systemClock as clock } from "../../../gateway/base/clock.ts";
import { stderrLog as log } from "../../../gateway/base/log.ts";
import { loadDrivers } from "../../../gateway/core/devices/plugins.ts";
import { SimulatedPlant } from "../../../gateway/engineering/simulation/plant.ts";
import type { Site } from "../../../gateway/site/site.ts";

/** Plays a demo site's devices at their lines, until `cleanUp` ends. */
export async function playDevices(site: Site, cleanUp: AsyncDisposableStack): Promise<SimulatedPlant> {
  const plant = new SimulatedPlant(site, { clock, log, drivers: (await loadDrivers([])).drivers });
  await plant.listen();
  cleanUp.defer(() => plant.close());
  return plant;
}
