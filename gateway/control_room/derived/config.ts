/** Derived tags as the site file resolves them. Plain data. */
import { tagsOf } from "../../core/expressions/expression.ts";
import type { Expression } from "../../core/tags/expression_tree.ts";
import type { TagInfo } from "../../core/tags/tag.ts";
import type { Shift } from "./calendar.ts";

/** How a PLC's counter counts. */
export interface CounterRules {
  /** The counter's tag is `counts × step + zero`. */
  step: number;
  zero: number;
  /** Its counts are whole numbers. */
  whole: boolean;
  /** The count that is shown as zero again. */
  modulus?: number;
  maxCountsPerMs?: number;
}

/** What a totaliser adds up. `factor` turns its counts, or its source's value times milliseconds, into the total. */
export type TotalRule =
  & { source: string; factor: number }
  & ({ kind: "rate" | "running" | "count" } | ({ kind: "counter" } & CounterRules));

type ExpressionRule = { kind: "expression"; expression: Expression };
/** `initial` holds until the tag is first written. A bit's is 0 or 1. */
type MemoryRule = { kind: "memory"; initial: number };

/** One entry of `derived`. */
export interface DerivedConfig<Rule = TotalRule | ExpressionRule | MemoryRule> {
  /** `derived.NAME` */
  name: string;
  /** The device whose template gives it. Its name is then `derived.DEVICE.NAME`. */
  ofDevice?: string;
  rule: Rule;
  /** The tag of that name, and then those that a totaliser adds, such as `derived.NAME.day`. */
  tags: TagInfo[];
}

/** The tags that a rule reads. */
export function sourcesOf(rule: DerivedConfig["rule"]): string[] {
  return rule.kind === "expression" ? tagsOf(rule.expression) : rule.kind === "memory" ? [] : [rule.source];
}

export function isTotal(config: DerivedConfig): config is DerivedConfig<TotalRule> {
  return "source" in config.rule;
}

export interface DerivedSite {
  shifts: Shift[];
  /** Each after those that it reads. */
  derived: DerivedConfig[];
}
