/** The keys of a derived tag. */
import type { Problem } from "../../../drivers/driver.ts";
import { ALARM } from "../../alarms/api.ts";
import { parseDuration, parseNumber } from "../../base/units.ts";
import { ANY_TAG_FIELDS, SHOWING_FIELDS } from "../../core/devices/fields.ts";
import { parseExpression, renamedExpression } from "../../core/expressions/expression.ts";
import {
  type Field,
  mapping,
  named,
  number,
  scalar,
  shortMapping,
  text,
  type Values,
} from "../../formats/config/fields.ts";
import { marked } from "../../formats/config/marks.ts";
import { say } from "./messages.ts";

const { unit, description, group, history, deadband } = ANY_TAG_FIELDS;
const alarm = ALARM;
const PART = mapping(say.periodHelp, { history, deadband, alarm });

const rule = <T>(field: Field<T>): Field<T> =>
  marked(field, { namesTags: (text, renames) => renamedExpression(text, renames) });

export const DERIVED_FIELDS = {
  expression: rule(scalar({ description: say.expressionHelp, type: ["string", "number"] }, parseExpression)),
  rate: rule(text(say.rateHelp)),
  counter: rule(text(say.counterHelp)),
  count: rule(text(say.countHelp)),
  running: rule(text(say.runningHelp)),
  memory: scalar({ description: say.memoryHelp, type: ["number", "boolean", "string"] }, (text) => ({ initial: text })),
  min: number(say.minHelp),
  max: number(say.maxHelp),
  per: scalar({ description: say.perHelp, type: "string" }, parsePer),
  scale: number(say.scaleHelp),
  rollover: scalar(
    { description: say.rolloverHelp, type: ["number", "string"] },
    (text) => text === "never" ? 0 : positive(text) ?? { problem: say.badRollover },
  ),
  max_rate: scalar({ description: say.maxRateHelp, type: "string" }, parseRate),
  ...SHOWING_FIELDS,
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
export const DERIVED_TAG = shortMapping(say.tagHelp, DERIVED_FIELDS, "expression");

/** The key `derived` of a template. */
export const TEMPLATE_DERIVED = named(say.templateHelp, DERIVED_TAG, { mayBeEmpty: true });

export type DerivedValues = Values<typeof DERIVED_FIELDS>;

/** The keys of which a derived tag has exactly one. */
export const RULE_KEYS = ["expression", "rate", "counter", "count", "running", "memory"] as const;
export type RuleKey = (typeof RULE_KEYS)[number];

const TOTALS = RULE_KEYS.slice(1, -1);

/** The keys that only some rules take. */
export const RULES_OF_KEY: Record<string, readonly RuleKey[]> = {
  states: ["expression", "memory"],
  min: ["memory"],
  max: ["memory"],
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
  return parseDuration(/^\d/.test(text) ? text : `1${text}`) || { problem: say.notTime };
}

/** `50/s`, as an amount a millisecond. */
function parseRate(text: string): number | Problem {
  const [, amount = "", per = ""] = /^(\S+?) ?\/ ?(.+)$/.exec(text) ?? [];
  const [most, ms] = [positive(amount), parsePer(per)];
  return most && typeof ms === "number" ? most / ms : { problem: say.notRate };
}

function positive(text: string): number | undefined {
  const value = parseNumber(text) ?? 0;
  return value > 0 ? value : undefined;
}
