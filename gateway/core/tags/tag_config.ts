import type { Order, Point } from "../../../drivers/driver.ts";
import type { TagInfo } from "./tag.ts";

/** A tag that is read from a device. */
export interface TagConfig extends TagInfo {
  address: string;
  point: Point;
  scale?: number;
  offset?: number;
  wordOrder?: Order;
  byteOrder?: Order;
  /** Where it differs from the device's. */
  scanMs?: number;
}
