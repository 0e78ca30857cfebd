/** The conditions that a tag's `alarm` stands for. */

import { formatDuration } from "../base/units.ts";
import { type AlarmSettings, PRIORITIES } from "../core/tags/alarm_settings.ts";
import type { TagInfo } from "../core/tags/tag.ts";
import type { Condition } from "./api.ts";

export const DEFAULT_PRIORITY = "medium";
export const DEFAULT_RATE_PER_MS = 1000;

export interface Limit {
  condition: Condition;
  /** `moved` is how far the value has come within the rate's time. */
  holds(now: { value: number; moved: number }, active: boolean): boolean;
}

const LEVELS = [
  { key: "highHigh", kind: "high_high", sign: 1, steps: 1, en: "very high", ko: "상상한 도달" },
  { key: "high", kind: "high", sign: 1, steps: 0, en: "high", ko: "상한 도달" },
  { key: "low", kind: "low", sign: -1, steps: 0, en: "low", ko: "하한 도달" },
  { key: "lowLow", kind: "low_low", sign: -1, steps: 1, en: "very low", ko: "하하한 도달" },
] as const;

export function limitsOf({ name, description, unit }: TagInfo, alarm: AlarmSettings): Limit[] {
  const { state, rate, deadband = 0, message, messageKo } = alarm;
  const subject = description ?? name;
  const amount = (value: number): string => unit ? `${value} ${unit}` : `${value}`;
  const conditionOf = (kind: string, { en, ko, steps = 0 }: { en: string; ko: string; steps?: number }): Condition => ({
    source: name,
    kind,
    priority: PRIORITIES[Math.max(0, PRIORITIES.indexOf(alarm.priority ?? DEFAULT_PRIORITY) - steps)]!,
    message: message ?? `${subject} ${en}`,
    messageKo: messageKo ?? (message === undefined ? `${subject} ${ko}` : undefined),
    unit,
  });
  const limits = LEVELS.flatMap(({ key, kind, sign, steps, en, ko }): Limit[] => {
    const limit = alarm[key];
    if (limit === undefined) return [];
    const bound = amount(limit);
    return [{
      condition: conditionOf(kind, { en: `is ${en} (limit ${bound})`, ko: `${ko} (기준 ${bound})`, steps }),
      holds: ({ value }, active) => sign * value >= sign * limit - (active ? deadband : 0),
    }];
  });
  if (state !== undefined) {
    const word = state ? "ON" : "OFF";
    const condition = conditionOf("state", { en: `is ${word}`, ko: word });
    limits.push({ condition, holds: ({ value }) => (value !== 0) === state });
  }
  if (rate !== undefined) {
    const bound = `${amount(rate)} / ${formatDuration(alarm.ratePerMs ?? DEFAULT_RATE_PER_MS)}`;
    const condition = conditionOf("rate", { en: `changes fast (limit ${bound})`, ko: `급변 (기준 ${bound})` });
    limits.push({ condition, holds: ({ moved }) => moved > rate });
  }
  return limits;
}
