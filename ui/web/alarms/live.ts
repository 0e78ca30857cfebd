/** The alarms as this tab knows them. The feed keeps them current. */
import { computed, signal } from "@preact/signals";
import type { Alarm, AlarmState } from "../../../gateway/alarms/api.ts";
import type { AlarmNews } from "../../server/alarm_shapes.ts";
import { inListOrder, type Listed, listed, worstOf } from "./order.ts";

/** What stands before a device's name in a source, where that is not one of its tags. */
const BEFORE_DEVICE = /^(system\.unread\.)?(device\.|cable\.|derived\.)?/;

const byId = signal<ReadonlyMap<string, Listed>>(new Map());

/** Where the next news starts. It changes with every alarm, and is empty until the alarms are known. */
export const alarmCursor = signal("");

const sorted = computed(() => [...byId.value.values()].sort(inListOrder));

/** The alarms that are active or unacknowledged, the most urgent first. Not to be trusted unless `isLive`. */
export const alarms = computed(() => sorted.value.filter(({ state }) => !isSuppressed(state)));
/** Those that are shelved or out of service. */
export const suppressedAlarms = computed(() => sorted.value.filter(({ state }) => isSuppressed(state)));
/** {@link alarms} by their source. */
export const alarmsBySource = computed(() => Map.groupBy(alarms.value, ({ source }) => source));

const worstByDevice = computed(() =>
  new Map([...Map.groupBy(alarms.value, deviceOf)].map(([device, own]) => [device, worstOf(own)!]))
);
const suppressedBySource = computed(() => Map.groupBy(suppressedAlarms.value, ({ source }) => source));

/** The device that an alarm is about: by itself, by a tag, or by one that its template derives. */
export function deviceOf({ source }: Pick<Alarm, "source">): string {
  return source.replace(BEFORE_DEVICE, "").split(".")[0]!;
}

export type Subjects = { sources?: readonly string[]; devices?: readonly string[] };

/** The alarm that stands for some sources and for all of some devices. */
export function worstAlarm({ sources = [], devices = [] }: Subjects): Alarm | undefined {
  return worstOf([
    ...sources.flatMap((source) => alarmsBySource.value.get(source) ?? []),
    ...devices.flatMap((device) => worstByDevice.value.get(device) ?? []),
  ]);
}

/** Nothing once it is normal. */
export function alarmNow(id: string): Alarm | undefined {
  return byId.value.get(id);
}

export function isSuppressed(state: AlarmState): boolean {
  return state === "shelved" || state === "out_of_service";
}

export function takeAlarmNews({ cursor, whole, changed }: AlarmNews): void {
  if (whole || changed.length > 0) {
    const next = new Map(whole ? [] : byId.peek());
    for (const alarm of changed) {
      if (alarm.state === "normal") next.delete(alarm.id);
      else next.set(alarm.id, listed(alarm, byId.peek().get(alarm.id)));
    }
    byId.value = next;
  }
  alarmCursor.value = cursor;
}

/** The alarms of some sources, with those that are suppressed last. */
export function alarmsOf(sources: readonly string[]): Alarm[] {
  return [alarmsBySource, suppressedBySource].flatMap(({ value }) =>
    [...new Set(sources)].flatMap((source) => value.get(source) ?? []).sort(inListOrder)
  );
}
