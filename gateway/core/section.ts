import type { Item } from "../formats/config/item.ts";
import type { DeviceConfig } from "./devices/config.ts";

/** A device, and where the site file gives it. */
export interface ReadDevice {
  item: Item;
  device: DeviceConfig;
}
