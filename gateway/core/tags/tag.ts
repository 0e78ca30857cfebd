import type { Quality } from "../../../data/quality.ts";
import type { DataType } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import type { Worded } from "../../../messages/worded.ts";
import type { AlarmSettings } from "./alarm_settings.ts";

/** A tag's value, in engineering units. */
export type Value = number | boolean | string;

/** What a tag is, whatever its source. */
export interface TagInfo {
  /** The full name, `DEVICE.TAG`. */
  name: string;
  device: string;
  type: DataType;
  address?: string;
  unit?: string;
  description?: string;
  /** For a description that is the gateway's own. */
  descriptionKo?: string;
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

/** A tag's state, as the API gives it. `reason` says why the quality is not good. */
export interface Reading extends Partial<Worded<"reason">> {
  name: string;
  value: Value | null;
  quality: Quality;
  /** When the source last confirmed the value; for a bad tag, since when it has had none. */
  time: string;
  /** When the value or the quality last changed. */
  changed: string;
}

/** The description of a tag that the gateway or a driver makes, to spread into its {@link TagInfo}. */
export function described(message: Message | undefined): Pick<TagInfo, "description" | "descriptionKo"> {
  return { description: message?.en, ...message?.ko !== message?.en && { descriptionKo: message!.ko } };
}
