/** The keys that every kind of device, and every kind of tag, has in the site file. */

import type { Item } from "../../formats/config/item.ts";
import { checkName } from "../../formats/config/names.ts";

const RESERVED_NAMES = ["system", "derived"];

/** Reports a name that no device may have. */
export function checkDeviceName(item: Item): void {
  if (checkName(item) && RESERVED_NAMES.includes(item.key)) {
    item.failKey(`the name "${item.key}" is reserved for the gateway's own tags (try ${item.key}1)`);
  }
}
