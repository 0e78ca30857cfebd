/** The keys of a derived tag. */
import type { Problem } from "../../../drivers/driver.ts";
import { ALARM } from "../../alarms/api.ts";
import { parseDuration, parseNumber } from "../../base/units.ts";
import { ANY_TAG_FIELDS } from "../../core/devices/fields.ts";
import {
  type Field,
  integer,
  mapping,
  number,
  scalar,
  shortMapping,
  text,
  type Values,
} from "../../formats/config/fields.ts";
import { marked } from "../../formats/config/marks.ts";
import { parseExpression, renamedExpression } from "./expression.ts";

const { unit, description, group, history, deadband } = ANY_TAG_FIELDS;
const alarm = ALARM;
const PART = mapping("Settings of the tag of that period", { history, deadband, alarm });

const rule = <T>(field: Field<T>): Field<T> => marked(field, { namesTags: renamedExpression });

const DERIVED_FIELDS = {
  expression: rule(scalar({ description: "Arithmetic on other tags", type: ["string", "number"] }, parseExpression)),
  rate: rule(text("Add up this tag, a rate such as a flow")),
  counter: rule(text("Add up what this tag, a PLC's counter, counts")),
  count: rule(text("Count how often this bit comes on")),
  running: rule(text("Add up the hours for which this bit is on")),
  per: scalar({ description: "The time in the rate's unit: 1h for m³/h", type: "string" }, parsePer),
  scale: number("Multiplies what is added: the amount of one pulse"),
  rollover: scalar(
    { description: "The value that the counter shows as 0 again, or never", type: ["number", "string"] },
    (text) => text === "never" ? 0 : positive(text) ?? { problem: "is not allowed (try 10000, 32768 or never)" },
  ),
  max_rate: scalar({ description: "The fastest that the counter can count: 50/s", type: "string" }, parseRate),
  decimals: integer("The decimal places that the pages show", { min: 0, max: 12 }),
  unit,
  description,
  group,
  history,
  deadband,
  alarm,
  hour: PART,
  shift: PART,
  day: PART,
};

/** A derived tag: its keys, or its expression alone. */
export const DERIVED_TAG = shortMapping("A value worked out from other tags", DERIVED_FIELDS, "expression");

export type DerivedValues = Values<typeof DERIVED_FIELDS>;

/** The keys of which a derived tag has exactly one. */
export const RULE_KEYS = ["expression", "rate", "counter", "count", "running"] as const;
export type RuleKey = (typeof RULE_KEYS)[number];

const TOTALS = RULE_KEYS.slice(1);

/** The keys that only some rules take. */
export const RULES_OF_KEY: Record<string, readonly RuleKey[]> = {
  per: ["rate"],
  rollover: ["counter"],
  max_rate: ["counter"],
  scale: TOTALS,
  hour: TOTALS,
  shift: TOTALS,
  day: TOTALS,
};

/** `h`, `1h` or `10min`, in milliseconds. */
export function parsePer(text: string): number | Problem {
  return parseDuration(/^\d/.test(text) ? text : `1${text}`) || { problem: "is not a time (try 1s, 1min, 1h or 1d)" };
}

/** `50/s`, as an amount a millisecond. */
function parseRate(text: string): number | Problem {
  const [, amount = "", per = ""] = /^(\S+?) ?\/ ?(.+)$/.exec(text) ?? [];
  const [most, ms] = [positive(amount), parsePer(per)];
  return most && typeof ms === "number" ? most / ms : { problem: "is not a rate (try 50/s or 2000/h)" };
}

function positive(text: string): number | undefined {
  const value = parseNumber(text) ?? 0;
  return value > 0 ? value : undefined;
}
