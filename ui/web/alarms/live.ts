/** The alarms as this tab knows them. The feed keeps them current. */
import { computed, signal } from "@preact/signals";
import type { Alarm, AlarmState } from "../../../gateway/alarms/api.ts";
import type { Priority } from "../../../gateway/core/tags/alarm_settings.ts";
import type { AlarmNews } from "../../server/alarm_shapes.ts";

export const PRIORITY_RANKS: Record<Priority, number> = { critical: 0, high: 1, medium: 2, low: 3 };

const byId = signal<ReadonlyMap<string, Alarm>>(new Map());

/** Where the next news starts. It changes with every alarm, and is empty until the alarms are known. */
export const alarmCursor = signal("");

const sorted = computed(() =>
  [...byId.value.values()].sort((a, b) =>
    Number(a.acknowledged) - Number(b.acknowledged) || Number(b.active) - Number(a.active) ||
    PRIORITY_RANKS[a.priority] - PRIORITY_RANKS[b.priority] || (a.time < b.time ? 1 : a.time > b.time ? -1 : 0)
  )
);

/** The alarms that are active or unacknowledged, the most urgent first. Not to be trusted unless `isLive`. */
export const alarms = computed(() => sorted.value.filter(({ state }) => !isSuppressed(state)));
/** Those that are shelved or out of service. */
export const suppressedAlarms = computed(() => sorted.value.filter(({ state }) => isSuppressed(state)));
/** {@link alarms} by their source. */
export const alarmsBySource = computed(() => Map.groupBy(alarms.value, ({ source }) => source));

/** The alarm that stands for a source: an active one before one that has returned, and the highest priority first. */
export function foremostAlarm(source: string): Alarm | undefined {
  return [...alarmsBySource.value.get(source) ?? []].sort((a, b) =>
    Number(b.active) - Number(a.active) || PRIORITY_RANKS[a.priority] - PRIORITY_RANKS[b.priority]
  )[0];
}

export function isSuppressed(state: AlarmState): boolean {
  return state === "shelved" || state === "out_of_service";
}

export function takeAlarmNews({ cursor, whole, changed }: AlarmNews): void {
  if (whole || changed.length > 0) {
    const next = new Map(whole ? [] : byId.peek());
    for (const alarm of changed) {
      if (alarm.state === "normal") next.delete(alarm.id);
      else next.set(alarm.id, alarm);
    }
    byId.value = next;
  }
  alarmCursor.value = cursor;
}

/** The alarms of some sources, with those that are suppressed last. */
export function alarmsOf(sources: readonly string[]): Alarm[] {
  return [
    ...sources.flatMap((source) => alarmsBySource.value.get(source) ?? []),
    ...suppressedAlarms.value.filter(({ source }) => sources.includes(source)),
  ];
}
