/** The alarms that tags and devices may come to raise. */

import { diagnosed } from "../core/devices/lines_of.ts";
import type { Core } from "../core/feature.ts";
import type { TagTable } from "../core/tags/tag_table.ts";
import type { Condition, PossibleAlarms, PossibleKeys } from "./api.ts";
import {
  busLost,
  DEVICE_PREFIX,
  deviceLost,
  deviceUnread,
  plcFault,
  plcStopped,
  watchdogFrozen,
} from "./device_conditions.ts";
import { limitCondition, limitsOf } from "./limits.ts";

export function possibleTagAlarms(tags: TagTable): PossibleKeys {
  return {
    sources: () => tags.ids().map((id) => tags.info(id)!).filter(({ alarm }) => alarm).map(({ name }) => name),
    keysOf(source) {
      const info = tags.info(tags.find(source) ?? -1);
      return info ? limitsOf(info) : [];
    },
    conditionOf: ({ source, kind }) => limitCondition(tags.info(tags.find(source)!)!, kind),
  };
}

/** The buses of the devices that the diagnosis speaks for are declared there. */
export function possibleDeviceAlarms({ devices, tags, pair }: Pick<Core, "devices" | "tags" | "pair">): PossibleAlarms {
  const ofBuses = (): Condition[] => {
    const configs = [...devices.devices.values()].map(({ config }) => config).filter(({ fault }) => !fault);
    const plain = new Set(configs).difference(new Set(diagnosed(configs, pair.config)));
    return [...Map.groupBy(plain, ({ line }) => line.bus)].flatMap(([bus, { length }]) =>
      length > 1 ? busLost(bus) : []
    );
  };
  return {
    sources: () => [
      ...devices.devices.keys().map((name) => DEVICE_PREFIX + name),
      ...ofBuses().map(({ source }) => source),
    ],
    conditionsOf(source) {
      if (source.startsWith("bus.")) return ofBuses().filter((condition) => condition.source === source);
      const config = source.startsWith(DEVICE_PREFIX) &&
        devices.devices.get(source.slice(DEVICE_PREFIX.length))?.config;
      if (!config) return [];
      const { name, watchdog } = config;
      return [
        deviceLost(name),
        deviceUnread(name),
        ...tags.find(`${name}.status.running`) === undefined ? [] : [plcFault(name), plcStopped(name)],
        ...watchdog ? [watchdogFrozen(name, watchdog)] : [],
      ];
    },
  };
}
