/** The keys that every kind of device, and every kind of tag, has in the site file. */

import { boolean, deferred, number, required, text } from "../../formats/config/fields.ts";
import type { Item } from "../../formats/config/item.ts";
import { checkName } from "../../formats/config/names.ts";
import { say } from "./messages.ts";

const RESERVED_NAMES = ["system", "derived"];

export const ANY_DEVICE_FIELDS = {
  driver: required(text(say.driverHelp), "modbus"),
  options: deferred({ schema: { description: say.optionsHelp, type: "object" } }),
  description: text(say.deviceHelp),
};

export const ANY_TAG_FIELDS = {
  unit: text(say.unitHelp),
  description: text(say.tagHelp),
  group: text(say.groupHelp),
  history: boolean(say.historyHelp),
  deadband: number(say.deadbandHelp),
};

/** Reports a name that no device may have. */
export function checkDeviceName(item: Item): void {
  if (checkName(item) && RESERVED_NAMES.includes(item.key)) {
    item.failKey(say.reserved({ name: item.key }));
  }
}

/** Whether an entry of `devices` has this driver, in any letter case. */
export function hasDriver(item: Item, name: string): boolean {
  const driver = item.get("driver")?.content;
  return typeof driver === "string" && driver.trim().toLowerCase() === name;
}
