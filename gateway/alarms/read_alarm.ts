import { kindOf } from "../../drivers/data_types.ts";
import type { Message } from "../../messages/message.ts";
import { parseExpression, renamedExpression, timedCallIn } from "../core/expressions/expression.ts";
import { type AlarmSettings, PRIORITIES } from "../core/tags/alarm_settings.ts";
import type { TagInfo } from "../core/tags/tag.ts";
import { numbers } from "../formats/config/compound_fields.ts";
import {
  boolean,
  choice,
  duration,
  type Field,
  mappingSchema,
  number,
  readKeys,
  scalar,
  text,
} from "../formats/config/fields.ts";
import type { Item } from "../formats/config/item.ts";
import { marked, type Marks } from "../formats/config/marks.ts";
import { nameProblem } from "../formats/config/names.ts";
import { DEFAULT_PRIORITY, DEFAULT_RATE_PER_MS } from "./limits.ts";
import { say } from "./messages.ts";

const DELAY = { minMs: 0, maxMs: 86_400_000 };

const NAMES_TAGS: Marks = {
  namesTags: (text, renames, [section, device]) =>
    renamedExpression(text, renames, { device: section === "devices" ? device : undefined }),
};

/** The `alarm` of each of the settings that name other tags, until those have been looked up. */
export const UNLINKED: WeakMap<AlarmSettings, Item> = new WeakMap();

/** A number, or a tag's name. */
function level(description: Message): Field<number | string> {
  const figure = number(description);
  return {
    ...NAMES_TAGS,
    schema: { description, type: ["number", "string"] },
    read(item) {
      const name = typeof item.content === "string" ? item.content.trim().normalize() : "";
      return /^[\p{L}_]/u.test(name) && !nameProblem(name, { dotted: true }) ? name : figure.read(item);
    },
  };
}

/** The keys of an `alarm`. In a tag list each is a column, with `alarm_` in front. */
export const ALARM_FIELDS = {
  high_high: level(say.highHighHelp),
  high: level(say.highHelp),
  low: level(say.lowHelp),
  low_low: level(say.lowLowHelp),
  state: boolean(say.stateHelp),
  states: numbers(say.statesHelp),
  rate: number(say.rateHelp),
  rate_per: duration(say.ratePerHelp, { minMs: 100, maxMs: 86_400_000 }),
  deadband: number(say.deadbandHelp),
  on_delay: duration(say.onDelayHelp, DELAY),
  off_delay: duration(say.offDelayHelp, DELAY),
  suppress_when: marked(scalar({ description: say.suppressHelp, type: "string" }, parseExpression), NAMES_TAGS),
  priority: choice(say.priorityHelp, PRIORITIES),
  message: text(say.messageHelp),
  message_ko: text(say.messageKoHelp),
};

const RISING = ["low_low", "low", "high", "high_high"] as const;
const OF_NUMBERS = [...RISING, "rate", "states"] as const;

/** The `alarm` of any tag. Once the tag's type is known, call {@link checkAlarmType}. */
export const ALARM: Field<AlarmSettings> = {
  schema: mappingSchema(say.alarmHelp, ALARM_FIELDS),
  keys: ALARM_FIELDS,
  read(item) {
    const values = readKeys(item, ALARM_FIELDS);
    if (item.content !== null && !(item.content instanceof Map)) return undefined;
    if (![...OF_NUMBERS, "state"].some((key) => item.get(key))) {
      return item.failKey(say.noCondition);
    }
    const limits = RISING.filter((key) => typeof values[key] === "number");
    for (const [index, key] of limits.slice(1).entries()) {
      const below = limits[index]!;
      if (values[key]! > values[below]!) continue;
      item.failAt(key, say.limitsOutOfOrder({ key, value: values[key]!, lowerKey: below, lowerValue: values[below]! }));
    }
    const { high_high, low_low, rate_per, on_delay, off_delay, message_ko, states, suppress_when, ...same } = values;
    if (same.deadband! < 0) item.failAt("deadband", say.negativeDeadband);
    if (same.rate! <= 0) item.failAt("rate", say.rateNotPositive);
    const timed = suppress_when && timedCallIn(suppress_when.expression);
    if (timed) item.failAt("suppress_when", say.timedCondition({ function: timed }));
    if (rate_per && !item.get("rate")) item.failAt("rate_per", say.ratePerAlone);
    const settings: AlarmSettings = {
      ...same,
      states: states?.map(Number),
      highHigh: high_high,
      lowLow: low_low,
      ratePerMs: rate_per,
      onDelayMs: on_delay,
      offDelayMs: off_delay,
      messageKo: message_ko,
      suppressWhen: suppress_when?.expression,
    };
    const alarm = Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
    if (suppress_when || RISING.some((key) => typeof values[key] === "string")) UNLINKED.set(alarm, item);
    return alarm;
  },
};

/** Reports an alarm that a tag of this type cannot have. `tag` is the item that holds the key `alarm`. */
export function checkAlarmType(
  tag: Item,
  { type, states, alarm: settings }: Pick<TagInfo, "type" | "states" | "alarm">,
): void {
  const alarm = tag.get("alarm");
  if (!alarm) return;
  const kind = kindOf(type);
  if (kind === "text") return tag.failAt("alarm", say.ofString);
  if (kind === "number" && alarm.get("state")) {
    alarm.failAt("state", say.stateOfNumber({ type }));
  }
  const limit = kind === "bool" && OF_NUMBERS.find((key) => alarm.get(key));
  if (limit) return alarm.failAt(limit, say.limitOfBit({ limit }));
  const unnamed = states && settings?.states?.find((state) => states[state] === undefined);
  if (unnamed !== undefined) alarm.failAt("states", say.unnamedState({ state: unnamed, states: Object.keys(states!) }));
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
