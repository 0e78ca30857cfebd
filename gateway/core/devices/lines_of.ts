import type { LineConfig } from "../line/line_url.ts";
import type { DeviceConfig } from "./config.ts";

type Lines = Pick<DeviceConfig, "line" | "dual">;

/** Line A, and line B if there is one. */
export function linesOf({ line, dual }: Lines): LineConfig[] {
  return dual ? [line, dual.b] : [line];
}

/** Blocks are the same on both lines, so they are planned for a serial one, where their size matters. */
export function planningLine(device: Lines): LineConfig {
  return linesOf(device).find(({ framing }) => framing === "serial") ?? device.line;
}

/** The devices of each bus, each as if that bus were its line A. */
export function devicesByBus(devices: readonly DeviceConfig[]): Map<string, DeviceConfig[]> {
  const uses = devices.filter(({ fault }) => !fault).flatMap((device) => {
    const { line, dual } = device;
    return dual ? [device, { ...device, line: dual.b, dual: { ...dual, b: line } }] : [device];
  });
  return Map.groupBy(uses, ({ line }) => line.bus);
}

/** The devices that the diagnosis speaks for: all of a pair's; else those with two lines, and their bus's others. */
export function diagnosed(configs: readonly DeviceConfig[], pair: object | undefined): DeviceConfig[] {
  const polled = configs.filter(({ fault }) => !fault);
  const dualBuses = new Set(polled.filter(({ dual }) => dual).flatMap(linesOf).map(({ bus }) => bus));
  return polled.filter(({ line }) => pair || dualBuses.has(line.bus));
}
