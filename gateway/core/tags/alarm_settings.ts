import type { Expression } from "./expression_tree.ts";

/** The most urgent first. */
export const PRIORITIES = ["critical", "high", "medium", "low"] as const;

export type Priority = typeof PRIORITIES[number];

/** Each is a number, or the full name of the tag that holds it. */
export type Levels = Partial<Record<"highHigh" | "high" | "low" | "lowLow", number | string>>;

/** A tag's `alarm`, resolved. */
export interface AlarmSettings extends Levels {
  /** While this is true, none of the tag's conditions is an alarm. */
  suppressWhen?: Expression;
  /** The state of a bit that is the alarm. */
  state?: boolean;
  /** The values of a tag with `states` that are alarms. */
  states?: number[];
  /** The most that the value may move, either way, within `ratePerMs`. */
  rate?: number;
  ratePerMs?: number;
  deadband?: number;
  onDelayMs?: number;
  offDelayMs?: number;
  priority?: Priority;
  message?: string;
  messageKo?: string;
}
