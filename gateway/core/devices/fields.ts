/** The keys that every kind of device, and every kind of tag, has in the site file. */

import { boolean, deferred, number, required, text } from "../../formats/config/fields.ts";
import type { Item } from "../../formats/config/item.ts";
import { checkName } from "../../formats/config/names.ts";

const RESERVED_NAMES = ["system", "derived"];

export const ANY_DEVICE_FIELDS = {
  driver: required(text("The protocol: a built-in driver, or one from a plug-in"), "modbus"),
  options: deferred({ schema: { description: "The driver's own settings", type: "object" } }),
  description: text("What the device is"),
};

export const ANY_TAG_FIELDS = {
  unit: text("Shown beside the value"),
  description: text("What the tag is"),
  group: text("A heading to find the tag under"),
  history: boolean("Keep the tag's history"),
  deadband: number("Keep a change in the history only once it is this large"),
};

/** Reports a name that no device may have. */
export function checkDeviceName(item: Item): void {
  if (checkName(item) && RESERVED_NAMES.includes(item.key)) {
    item.failKey(`the name "${item.key}" is reserved for the gateway's own tags (try ${item.key}1)`);
  }
}

/** Whether an entry of `devices` has this driver, in any letter case. */
export function hasDriver(item: Item, name: string): boolean {
  const driver = item.get("driver")?.content;
  return typeof driver === "string" && driver.trim().toLowerCase() === name;
}
