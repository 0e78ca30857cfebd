/** The conditions that a tag's `alarm` stands for. */

import type { Message } from "../../messages/message.ts";
import { messageIn } from "../../messages/worded.ts";
import { formatDuration } from "../base/units.ts";
import { type AlarmSettings, type Levels, PRIORITIES } from "../core/tags/alarm_settings.ts";
import { stateOf, type TagInfo } from "../core/tags/tag.ts";
import type { Condition, ConditionKey } from "./api.ts";
import { say } from "./messages.ts";

export const DEFAULT_PRIORITY = "medium";
export const DEFAULT_RATE_PER_MS = 1000;

/** One kind of limit. All tags share these, since a site may have millions. */
export interface Limit {
  kind: string;
  /** The setting that gives a tag this limit. */
  key: keyof AlarmSettings;
  /** `moved` is how far the value has come within the rate's time, and `limit` the number of a high or low one. */
  holds(now: { value: number; moved: number; limit?: number; alarm: AlarmSettings }, active: boolean): boolean;
}

const LEVELS = [
  { key: "highHigh", kind: "high_high", sign: 1, steps: 1, words: say.veryHigh },
  { key: "high", kind: "high", sign: 1, steps: 0, words: say.high },
  { key: "low", kind: "low", sign: -1, steps: 0, words: say.low },
  { key: "lowLow", kind: "low_low", sign: -1, steps: 1, words: say.veryLow },
] as const;

export const LIMITS: readonly Limit[] = [
  ...LEVELS.map(({ key, kind, sign }): Limit => ({
    kind,
    key,
    holds: ({ value, limit, alarm }, active) => sign * value >= sign * limit! - (active ? alarm.deadband ?? 0 : 0),
  })),
  { kind: "state", key: "state", holds: ({ value, alarm }) => (value !== 0) === alarm.state },
  { kind: "state", key: "states", holds: ({ value, alarm }) => alarm.states!.includes(value) },
  { kind: "rate", key: "rate", holds: ({ moved, alarm }) => moved > alarm.rate! },
];

/** A tag's limits, only named. {@link limitCondition} words one. */
export function limitsOf({ name: source, alarm }: TagInfo): ConditionKey[] {
  return LIMITS.filter(({ key }) => alarm?.[key] !== undefined).map(({ kind }) => ({ source, kind }));
}

/** A tag's high and low limits. Nothing if it has none. */
export function levelsOf({ alarm }: TagInfo): Levels | undefined {
  const given = LEVELS.filter(({ key }) => alarm?.[key] !== undefined);
  return given.length > 0 ? Object.fromEntries(given.map(({ key }) => [key, alarm![key]])) : undefined;
}

/** The tags that hold a tag's limits. */
export function limitTags({ alarm }: TagInfo): string[] {
  return LEVELS.map(({ key }) => alarm?.[key]).filter((limit) => typeof limit === "string");
}

/** The value that raised an alarm and the limit that it met, as far as they are known. */
type Figures = { value?: number; limit?: number };

/** The condition of one of a tag's {@link limitsOf}, by its kind. */
export function limitCondition(tag: TagInfo, kind: string, figures: Figures = {}): Condition {
  const { priority = DEFAULT_PRIORITY, message, messageKo } = tag.alarm!;
  const steps = LEVELS.find((level) => level.kind === kind)?.steps ?? 0;
  const ours = message === undefined ? limitMessage(tag, { kind, ...figures }) : undefined;
  return {
    source: tag.name,
    kind,
    priority: PRIORITIES[Math.max(0, PRIORITIES.indexOf(priority) - steps)]!,
    message: message ?? ours!.en,
    messageKo: messageKo ?? ours?.ko,
    messageCode: ours?.code,
    unit: tag.unit,
  };
}

function limitMessage(tag: TagInfo, { kind, value, limit }: Figures & { kind: string }): Message {
  const alarm = tag.alarm!;
  const subject = messageIn(tag, "description") ?? tag.name;
  const amount = (figure: number | string): string =>
    tag.unit && typeof figure === "number" ? `${figure} ${tag.unit}` : `${figure}`;
  const level = LEVELS.find((level) => level.kind === kind);
  if (level) return level.words({ subject, limit: amount(limit ?? alarm[level.key]!) });
  if (kind === "state" && (alarm.states || tag.states)) {
    const states = alarm.states?.includes(value!) ? [value!] : alarm.states ?? [Number(alarm.state)];
    return say.inState({ subject, state: states.map((state) => stateOf(tag, state) ?? state) });
  }
  if (kind === "state") return (alarm.state ? say.on : say.off)({ subject });
  const per = formatDuration(alarm.ratePerMs ?? DEFAULT_RATE_PER_MS);
  return say.changesFast({ subject, limit: `${amount(alarm.rate!)} / ${per}` });
}
