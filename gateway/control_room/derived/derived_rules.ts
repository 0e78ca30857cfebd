/** Turns the keys of one derived tag into its rule and its tags, once its sources are known. */
import { HOUR_MS } from "../../../data/history/layout.ts";
import { isFloat, kindOf, modulusOf } from "../../../drivers/data_types.ts";
import { checkAlarmType } from "../../alarms/api.ts";
import { showingOf } from "../../core/devices/fields.ts";
import { givesBit } from "../../core/expressions/expression.ts";
import { checkValue, valueIn } from "../../core/tags/given_value.ts";
import { placesOf } from "../../core/tags/rounding.ts";
import { described, stateNamed, type TagInfo } from "../../core/tags/tag.ts";
import { isLinear, rawRangeOf, type TagConfig } from "../../core/tags/tag_config.ts";
import type { Item } from "../../formats/config/item.ts";
import type { CounterRules, DerivedConfig, TotalRule } from "./config.ts";
import { type DerivedValues, parsePer, type RuleKey } from "./derived_fields.ts";
import { say } from "./messages.ts";
import { tidy } from "./quarters.ts";

/** A derived tag whose keys are read. */
export interface Draft {
  name: string;
  ofDevice?: string;
  item: Item;
  values: DerivedValues;
  key: RuleKey;
  sources: string[];
  /** What a totaliser adds to its name for its other tags. */
  parts: Part[];
}

export type Part = "hour" | "shift" | "day" | "incomplete";
export type Source = TagInfo & Pick<TagConfig, "scale" | "offset" | "signal">;

const PART_WORDS = { hour: say.thisHour, shift: say.thisShift, day: say.today, incomplete: say.todayHasGap };
/** The end of a rate's unit that names its time: `m³/h`. */
const PER_UNIT = /^(.+?) ?\/ ?(s|min|h|d)$/;

/** `known` lacks the gateway's own tags, which exist only once it runs. */
export function resolveDerived(draft: Draft, known: ReadonlyMap<string, Source>): DerivedConfig {
  const { name, ofDevice, item, values, key, sources } = draft;
  const { description, group, history, expression, memory } = values;
  const { range, states } = showingOf(values);
  const config = { name, ...ofDevice && { ofDevice } };
  const tagOf = (own: Partial<TagInfo>, settings: DerivedValues = {}): TagInfo => ({
    name,
    device: "derived",
    type: "float64",
    description,
    group,
    decimals: values.decimals,
    history: (settings.history ?? history) === false ? false : undefined,
    deadband: own.type === "bool" ? undefined : (settings.deadband ?? values.deadband) || undefined,
    alarm: settings.alarm,
    ...own,
  });
  const text = sources.find((source) => known.get(source)?.type === "string");
  if (text) item.failAt(key, say.stringSource({ tag: text }));
  for (const part of [item, ...draft.parts.flatMap((part) => item.get(part) ?? [])]) {
    if (Number(part.get("deadband")?.content) < 0) {
      part.failAt("deadband", say.negativeDeadband);
    }
    if (!expression && !memory) checkAlarmType(part, { type: "float64" });
  }
  const shown = { unit: values.unit, ...range && { range }, ...states && { states } };
  if (memory) {
    const { min, max } = values;
    const isBit = /^(true|false|on|off)$/i.test(memory.initial) && stateNamed(shown, memory.initial) === undefined;
    const tag = tagOf({ type: isBit ? "bool" : "float64", ...shown, writable: true, min, max }, values);
    checkAlarmType(item, tag);
    return { ...config, rule: { kind: "memory", initial: initialOf(tag, { item, ...memory }) }, tags: [tag] };
  }
  if (expression) {
    const type = givesBit(expression.expression, (tag) => known.get(tag)?.type === "bool") ? "bool" : "float64";
    const tag = tagOf({ type, ...shown }, values);
    checkAlarmType(item, tag);
    return { ...config, rule: { kind: "expression", ...expression }, tags: [tag] };
  }
  const source = known.get(sources[0]!);
  const unit = values.unit ?? (values.scale === undefined ? usualUnit(draft, source) : undefined);
  const rule = totalRule(draft, source);
  const decimals = values.decimals ?? usualDecimals(rule);
  const parts = draft.parts.map((part) => {
    const own = {
      name: `${name}.${part}`,
      ...described(PART_WORDS[part]({ subject: description ?? name.slice("derived.".length) })),
    };
    return part === "incomplete" ? tagOf({ ...own, type: "bool" }) : tagOf({ ...own, unit, decimals }, values[part]);
  });
  return { ...config, rule, tags: [tagOf({ unit, decimals, ...range && { range } }, values), ...parts] };
}

function initialOf(tag: TagInfo, { item, initial }: { item: Item; initial: string }): number {
  const limit = ["min", "max"].find((key) => item.get(key));
  if (tag.type === "bool" && limit) item.failAt(limit, say.limitOfBit({ key: limit }));
  if (tag.min! > tag.max!) return item.failAt("min", say.minAboveMax({ min: tag.min!, max: tag.max! })) ?? 0;
  const checked = checkValue(valueIn(initial, tag), tag);
  return "problem" in checked ? item.failAt("memory", checked.problem) ?? 0 : Number(checked.value);
}

function usualDecimals(rule: TotalRule): number {
  const isStepped = rule.kind === "count" || (rule.kind === "counter" && rule.whole);
  return isStepped ? Math.min(placesOf(tidy(rule.factor)), 6) : 3;
}

function usualUnit({ key, values }: Draft, source: Source | undefined): string | undefined {
  if (key !== "rate") return key === "running" ? "h" : key === "counter" ? source?.unit : undefined;
  const [, amount, per = ""] = PER_UNIT.exec(source?.unit ?? "") ?? [];
  return (values.per ?? parsePer(per)) === parsePer(per) ? amount : undefined;
}

function totalRule(draft: Draft, tag: Source | undefined): TotalRule {
  const { item, values, key, sources } = draft;
  const { scale = 1 } = values;
  const source = sources[0]!;
  const ofBit = key === "count" || key === "running";
  if (scale === 0) item.failAt("scale", say.zeroScale);
  if (tag && kindOf(tag.type) === (ofBit ? "number" : "bool")) {
    item.failAt(key, (ofBit ? say.takesBit : say.takesNumber)({ key, tag: source, type: tag.type }));
  }
  if (ofBit) return { kind: key, source, factor: key === "count" ? scale : scale / HOUR_MS };
  if (key === "counter") {
    const rules = counterRules(values, tag);
    return { kind: key, source, factor: scale * rules.step, ...rules };
  }
  const perMs = values.per ?? parsePer(PER_UNIT.exec(tag?.unit ?? "")?.[2] ?? "");
  if (typeof perMs !== "number" && !item.get("per") && tag?.type !== "bool") {
    item.failAt(key, say.noPer({ tag: source }));
  }
  return { kind: "rate", source, factor: scale / Number(perMs) };
}

function counterRules({ rollover, max_rate }: DerivedValues, tag: Source | undefined): CounterRules {
  const { type = "float64", scale: step = 1, offset: zero = 0, signal } = tag && isLinear(tag) ? tag : {};
  const whole = !isFloat(type);
  const given = rollover && (rollover - zero) / step;
  const modulus = (given && whole ? Math.round(given) : given) ??
    (signal?.bits ? rawRangeOf({ type, signal }).max + 1 : modulusOf(type));
  return { step, zero, whole, modulus: modulus || undefined, maxCountsPerMs: max_rate && max_rate / Math.abs(step) };
}
