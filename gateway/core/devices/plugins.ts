import { DATA_TYPES } from "../../../drivers/data_types.ts";
import type { Point, PolledDriver, Problem } from "../../../drivers/driver.ts";
import { BUILT_IN_DRIVERS } from "../../../drivers/registry.ts";
import { messageOf } from "../../../messages/error.ts";
import { nameProblem } from "../../formats/config/names.ts";
import type { PluginFile } from "./config.ts";

/** The drivers of a site, and why each plug-in that gave none did not. */
export interface Drivers {
  drivers: Map<string, PolledDriver>;
  faults: Map<PluginFile, string>;
}

const LOAD_LIMIT_MS = 10_000;

/** The built-in drivers and those of the plug-ins. A plug-in that fails is left out. */
export async function loadDrivers(plugins: readonly PluginFile[]): Promise<Drivers> {
  const drivers = new Map(BUILT_IN_DRIVERS.map((driver) => [driver.name, driver]));
  const faults = new Map<PluginFile, string>();
  for (const plugin of plugins) {
    try {
      for (const driver of await importDrivers(plugin)) {
        if (drivers.has(driver.name)) throw new Error(`there is already a driver named ${driver.name}`);
        drivers.set(driver.name, driver);
      }
    } catch (error) {
      faults.set(plugin, `the plug-in ${plugin.path} did not load: ${messageOf(error)}`);
    }
  }
  return { drivers, faults };
}

async function importDrivers({ url }: PluginFile): Promise<PolledDriver[]> {
  const late = Promise.withResolvers<never>();
  const timer = setTimeout(() => late.reject(new Error(`it took more than ${LOAD_LIMIT_MS / 1000} s`)), LOAD_LIMIT_MS);
  try {
    const module: { default?: unknown } = await Promise.race([import(url), late.promise]);
    return [module.default].flat().map(checkedDriver);
  } finally {
    clearTimeout(timer);
  }
}

function checkedDriver(exported: unknown): PolledDriver {
  const driver = exported as Partial<PolledDriver> | null | undefined;
  if (typeof driver !== "object" || !driver) throw new Error("its default export is not a driver");
  if (driver.api !== 1) throw new Error(`it has api: ${driver.api}, and this version of Twinline takes api: 1`);
  if (typeof driver.name !== "string" || nameProblem(driver.name)) throw new Error("its driver has no legal name");
  if (!Array.isArray(driver.framings) || driver.framings.length === 0) throw new Error("its driver lists no framings");
  if (typeof driver.options !== "object" || !driver.options) throw new Error("its driver has no options (give {})");
  const missing = (["parseOptions", "locate", "limits", "link"] as const).find((key) =>
    typeof driver[key] !== "function"
  );
  if (missing) throw new Error(`its driver has no function ${missing}`);
  return driver as PolledDriver;
}

/** Throws unless `locate` kept the contract: a point of no known type or place would read as a good zero. */
export function checkedPoint(point: Point | Problem): Point | Problem {
  if (typeof point !== "object" || !point) throw new Error("locate() gave neither a point nor a problem");
  if ("problem" in point) return point;
  const isIndex = (value: number): boolean => Number.isInteger(value) && value >= 0;
  const usable = {
    area: typeof point.area === "string",
    offset: isIndex(point.offset),
    type: DATA_TYPES.includes(point.type),
    bit: point.bit === undefined || (isIndex(point.bit) && point.bit < 16),
  };
  const [key] = Object.entries(usable).find(([, fine]) => !fine) ?? [];
  if (key) throw new Error(`locate() gave no usable ${key}`);
  return point;
}
