import type { PolledDriver } from "../../drivers/driver.ts";
import type { DeviceConfig } from "../core/devices/config.ts";
import { devicesByBus } from "../core/devices/lines_of.ts";
import { sameSettings } from "../core/line/line_url.ts";
import { blockBudget, describeScans, lineLoad } from "../core/scan/line_load.ts";
import type { ReadDevice } from "../core/section.ts";
import { say } from "./messages.ts";

/** Checks that the devices of each bus agree, warns of a line that is asked too much, and sets each block budget. */
export function checkBuses(devices: ReadDevice[], drivers: ReadonlyMap<string, PolledDriver>): void {
  const given = new Map(devices.map((member) => [member.device.name, member]));
  for (const configs of devicesByBus(devices.map(({ device }) => device)).values()) {
    const members = configs.map((device) => ({ item: given.get(device.name)!.item, device }));
    for (const member of members) checkAgreement(member, { members, driver: drivers.get(member.device.driver)! });
    for (const member of members) checkStation(member, { configs, driver: drivers.get(member.device.driver) });
    const budget = blockBudget(configs);
    for (const { name } of configs) given.get(name)!.device.budget ??= budget;
    const load = lineLoad(configs);
    if (load?.warning) {
      const message = say.overloaded({
        bus: configs[0]!.line.bus,
        percent: Math.round(load.load * 100),
        scans: describeScans(load),
      });
      members[0]!.item.failAt(lineKey(configs[0]!), message, "warning");
    }
  }
}

function lineKey({ dual }: DeviceConfig): string {
  return dual ? "lines" : "line";
}

function checkAgreement(
  { item, device }: ReadDevice,
  { members, driver }: { members: ReadDevice[]; driver: PolledDriver },
): void {
  const first = members[0]!.device;
  if (!sameSettings(device.line, first.line)) {
    item.failAt(lineKey(device), say.otherSettings({ device: first.name, url: first.line.url }));
  }
  const peer = members.find((member) => member.device.driver === device.driver)!.device;
  for (const option of driver.busOptions ?? []) {
    if (device.options[option] === peer.options[option]) continue;
    item.failAt(
      "options",
      say.otherOption({ device: peer.name, option, value: String(peer.options[option]) }),
    );
  }
}

/** A station that was forgotten would show another device's values as good. Two that are given may be meant. */
function checkStation(
  { item, device }: ReadDevice,
  { configs, driver }: { configs: DeviceConfig[]; driver: PolledDriver | undefined },
): void {
  const key = driver?.stationOption;
  if (!key || device.fault || item.get("options")?.get(key)) return;
  const station = device.options[key];
  const twin = configs.find((other) =>
    other.name !== device.name && other.driver === device.driver && other.options[key] === station
  );
  if (!twin) return;
  item.failAt("options", say.sameStation({ key, station: String(station), twin: twin.name }), "warning");
}
