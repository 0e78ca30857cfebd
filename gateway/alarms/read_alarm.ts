import { kindOf } from "../../drivers/data_types.ts";
import { type AlarmSettings, PRIORITIES } from "../core/tags/alarm_settings.ts";
import type { TagInfo } from "../core/tags/tag.ts";
import {
  boolean,
  choice,
  duration,
  type Field,
  mappingSchema,
  number,
  readKeys,
  text,
} from "../formats/config/fields.ts";
import type { Item } from "../formats/config/item.ts";
import { DEFAULT_PRIORITY, DEFAULT_RATE_PER_MS } from "./limits.ts";

const DELAY = { minMs: 0, maxMs: 86_400_000 };

/** The keys of an `alarm`. In a tag list each is a column, with `alarm_` in front. */
export const ALARM_FIELDS = {
  high_high: number("A second alarm at this value and above"),
  high: number("An alarm at this value and above"),
  low: number("An alarm at this value and below"),
  low_low: number("A second alarm at this value and below"),
  state: boolean("An alarm while the bit is in this state"),
  rate: number("An alarm when the value moves by more than this, either way, within rate_per"),
  rate_per: duration("The time over which the rate is measured; 1s by default", { minMs: 100, maxMs: 86_400_000 }),
  deadband: number("How far back inside a limit the value must come for its alarm to end"),
  on_delay: duration("How long the condition must hold before it is an alarm", DELAY),
  off_delay: duration("How long the condition must be gone before the alarm ends", DELAY),
  priority: choice("How urgent it is; high_high and low_low are one step above", PRIORITIES),
  message: text("What the operator reads"),
  message_ko: text("The message on pages that are in Korean"),
};

const RISING = ["low_low", "low", "high", "high_high"] as const;
const OF_NUMBERS = [...RISING, "rate"] as const;

/** The `alarm` of any tag. Once the tag's type is known, call {@link checkAlarmType}. */
export const ALARM: Field<AlarmSettings> = {
  schema: mappingSchema("When the tag is in alarm", ALARM_FIELDS),
  read(item) {
    const values = readKeys(item, ALARM_FIELDS);
    if (item.content !== null && !(item.content instanceof Map)) return undefined;
    if (![...OF_NUMBERS, "state"].some((key) => item.get(key))) {
      return item.failKey("the alarm has no condition (add high: 90, or state: true for a bit)");
    }
    const limits = RISING.filter((key) => values[key] !== undefined);
    for (const [index, key] of limits.slice(1).entries()) {
      const below = limits[index]!;
      if (values[key]! > values[below]!) continue;
      item.failAt(key, `${key} ${values[key]} is not above ${below} ${values[below]} (swap them)`);
    }
    const { high_high, low_low, rate_per, on_delay, off_delay, message_ko, ...same } = values;
    if (same.deadband! < 0) item.failAt("deadband", "a deadband cannot be negative (remove the sign)");
    if (same.rate! <= 0) item.failAt("rate", "a rate must be above 0 (it holds for both directions)");
    if (rate_per && !item.get("rate")) item.failAt("rate_per", "rate_per needs a rate (add rate: 5, or remove it)");
    const settings: AlarmSettings = {
      ...same,
      highHigh: high_high,
      lowLow: low_low,
      ratePerMs: rate_per,
      onDelayMs: on_delay,
      offDelayMs: off_delay,
      messageKo: message_ko,
    };
    return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
  },
};

/** Reports an alarm that a tag of this type cannot have. `tag` is the item that holds the key `alarm`. */
export function checkAlarmType(tag: Item, type: TagInfo["type"]): void {
  const alarm = tag.get("alarm");
  if (!alarm) return;
  const kind = kindOf(type);
  if (kind === "text") return tag.failAt("alarm", "a string cannot have an alarm (remove it)");
  if (kind === "number" && alarm.get("state")) {
    alarm.failAt("state", `state is for a bit, and this is a ${type} (try high: 1, or name a bit in the address)`);
  }
  const limit = kind === "bool" && OF_NUMBERS.find((key) => alarm.get(key));
  if (limit) alarm.failAt(limit, `a bit has no ${limit} (try state: true)`);
}

/** An alarm's settings by the site file's names, for `check --json`. */
export function resolvedAlarm(settings: AlarmSettings | undefined): object | null {
  if (!settings) return null;
  const defaults = { priority: DEFAULT_PRIORITY, ratePerMs: settings.rate && DEFAULT_RATE_PER_MS };
  return Object.fromEntries(
    Object.entries({ ...defaults, ...settings })
      .map(([key, value]) => [key.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`), value]),
  );
}
