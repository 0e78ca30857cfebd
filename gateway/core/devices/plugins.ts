import { DATA_TYPES } from "../../../drivers/data_types.ts";
import type { Point, PolledDriver, Problem } from "../../../drivers/driver.ts";
import { BUILT_IN_DRIVERS } from "../../../drivers/registry.ts";
import { MessageError, messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { nameProblem } from "../../formats/config/names.ts";
import type { PluginFile } from "./config.ts";
import { adaptedDriver, type PluginDriver } from "./plugin_adapter.ts";
import { say } from "./plugin_messages.ts";

/** The drivers of a site, and why each plug-in that gave none did not. */
interface Drivers {
  drivers: Map<string, PolledDriver>;
  faults: Map<PluginFile, Message>;
}

const LOAD_LIMIT_MS = 10_000;

/** The built-in drivers and those of the plug-ins. A plug-in that fails is left out. */
export async function loadDrivers(plugins: readonly PluginFile[]): Promise<Drivers> {
  const drivers = new Map(BUILT_IN_DRIVERS.map((driver) => [driver.name, driver]));
  const faults = new Map<PluginFile, Message>();
  for (const plugin of plugins) {
    try {
      for (const driver of await importDrivers(plugin)) {
        if (drivers.has(driver.name)) throw new MessageError(say.nameTaken({ name: driver.name }));
        drivers.set(driver.name, driver);
      }
    } catch (error) {
      faults.set(plugin, say.notLoaded({ path: plugin.path, cause: messageOf(error) }));
    }
  }
  return { drivers, faults };
}

async function importDrivers({ url }: PluginFile): Promise<PolledDriver[]> {
  const late = Promise.withResolvers<never>();
  const timer = setTimeout(
    () => late.reject(new MessageError(say.tooSlow({ seconds: LOAD_LIMIT_MS / 1000 }))),
    LOAD_LIMIT_MS,
  );
  try {
    const module: { default?: unknown } = await Promise.race([import(url), late.promise]);
    return [module.default].flat().map(checkedDriver);
  } finally {
    clearTimeout(timer);
  }
}

function checkedDriver(exported: unknown): PolledDriver {
  const driver = exported as Partial<PluginDriver> | null | undefined;
  if (typeof driver !== "object" || !driver) throw new MessageError(say.noDriver);
  if (driver.api !== 1) throw new MessageError(say.otherApi({ api: String(driver.api) }));
  if (typeof driver.name !== "string" || nameProblem(driver.name)) throw new MessageError(say.noName);
  if (!Array.isArray(driver.framings) || driver.framings.length === 0) throw new MessageError(say.noFramings);
  if (typeof driver.options !== "object" || !driver.options) throw new MessageError(say.noOptions);
  const missing = (["parseOptions", "locate", "limits", "link"] as const).find((key) =>
    typeof driver[key] !== "function"
  );
  if (missing) throw new MessageError(say.noFunction({ name: missing }));
  return adaptedDriver(driver as PluginDriver);
}

/** Throws unless `locate` kept the contract: a point of no known type or place would read as a good zero. */
export function checkedPoint(point: Point | Problem): Point | Problem {
  if (typeof point !== "object" || !point) throw new MessageError(say.noPoint);
  if ("problem" in point) return point;
  const isIndex = (value: number): boolean => Number.isInteger(value) && value >= 0;
  const usable = {
    area: typeof point.area === "string",
    offset: isIndex(point.offset),
    type: DATA_TYPES.includes(point.type),
    bit: point.bit === undefined || (isIndex(point.bit) && point.bit < 16),
  };
  const [key] = Object.entries(usable).find(([, fine]) => !fine) ?? [];
  if (key) throw new MessageError(say.unusablePoint({ key }));
  return point;
}
