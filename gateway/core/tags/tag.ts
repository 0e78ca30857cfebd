import type { DataType } from "../../../drivers/driver.ts";
import type { AlarmSettings } from "./alarm_settings.ts";

/** A tag's value, in engineering units. */
export type Value = number | boolean | string;

/** `stale` is the last value, no longer refreshed. `bad` is no value. */
export type Quality = "good" | "stale" | "bad";

/** Qualities by the number that the tag table and the history files store. */
export const QUALITIES: readonly Quality[] = ["good", "stale", "bad"];
export const GOOD = 0;
export const STALE = 1;
export const BAD = 2;

/** What a tag is, whatever its source. */
export interface TagInfo {
  /** The full name, `DEVICE.TAG`. */
  name: string;
  device: string;
  type: DataType;
  address?: string;
  unit?: string;
  description?: string;
  group?: string;
  /** The decimal places that the pages show, where no scale implies them. */
  decimals?: number;
  writable?: boolean;
  min?: number;
  max?: number;
  /** Keep no history of this tag. */
  history?: false;
  /** Keep a change in the history only once it is this far from the last value kept. */
  deadband?: number;
  alarm?: AlarmSettings;
}

/** A tag's state, as the API gives it. */
export interface Reading {
  name: string;
  value: Value | null;
  quality: Quality;
  /** Why the quality is not good. */
  reason?: string;
  /** When the source last confirmed the value; for a bad tag, since when it has had none. */
  time: string;
  /** When the value or the quality last changed. */
  changed: string;
}
