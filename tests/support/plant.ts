import { systemClock } from "../../gateway/base/clock.ts";
import { Gateway } from "../../gateway/gateway.ts";
import { systemPorts } from "../../gateway/core/line/ports.ts";
import { silentLog } from "../../gateway/base/log.ts";
import { SimulatedPlant } from "../../gateway/engineering/simulation/plant.ts";
import { SimulatedClock } from "../../gateway/engineering/simulation/simulated_clock.ts";
import { loadDrivers } from "../../gateway/core/devices/plugins.ts";
import { english } from "./english.ts";
import { memoryStore } from "./memory_store.ts";
import { siteOf } from "./site_of.ts";
import { waitFor } from "./wait.ts";

/**
 * A gateway that polls a simulated plant, for `await using`. `source` is as for `siteOf`. All runs in memory on a
 * simulated clock or, with `real`, on this machine's sockets and ptys. `prepare(plant)` runs before the first scan.
 */
export async function startPlant(source, { real = false, prepare, seed, log = silentLog, plantClock } = {}) {
  const site = await siteOf(source);
  const clock = real ? systemClock : new SimulatedClock();
  const { drivers } = await loadDrivers(site.plugins);
  const plant = new SimulatedPlant(site, { clock: plantClock ?? clock, drivers, log, seed });
  await prepare?.(plant);
  if (real) await plant.listen();
  const { journal, history, samples } = memoryStore();
  const gateway = new Gateway({ clock, log, open: real ? systemPorts({ clock, log }) : plant.open, journal, history });
  /** Lets time pass until a promise settles. */
  const settle = (promise) => real ? promise : clock.settle(promise);
  /** Lets time pass until a condition holds. */
  const until = (condition, limitMs) =>
    real ? waitFor(condition, { timeoutMs: limitMs }) : clock.until(condition, limitMs);
  await gateway.apply(site);
  return {
    site,
    clock,
    plant,
    gateway,
    samples,
    settle,
    until,
    read: (tag) => english(gateway.tags.reading(gateway.tags.find(tag))),
    write: (tag, value) => settle(gateway.write({ tag, value, user: "test" })).then(english),
    async [Symbol.asyncDispose]() {
      await settle(gateway.close());
      await plant.close();
    },
  };
}
