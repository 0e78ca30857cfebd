/** Which alarm comes first. */
import type { Alarm } from "../../../gateway/alarms/api.ts";
import type { Priority } from "../../../gateway/core/tags/alarm_settings.ts";

export const PRIORITY_RANKS: Record<Priority, number> = { critical: 0, high: 1, medium: 2, low: 3 };

/** An alarm that occurs again within this time keeps its place in the list. */
const RESTLESS_MS = 5 * 60_000;

export interface Listed extends Alarm {
  /** The time by which it is sorted. */
  listedTime: string;
  /** It comes and goes, and stays among the active ones meanwhile. */
  restless: boolean;
}

/** An alarm for the list, given what the list had of it `before`. */
export function listed(alarm: Alarm, before?: Listed): Listed {
  const stays = before !== undefined && Date.parse(alarm.time) - Date.parse(before.time) < RESTLESS_MS;
  const restless = !!alarm.chattering || (stays && (before.restless || before.time !== alarm.time));
  return { ...alarm, listedTime: stays ? before.listedTime : alarm.time, restless };
}

/** Active before returned, then by priority, then the newest first. An acknowledgement moves nothing. */
export function inListOrder(a: Listed, b: Listed): number {
  return Number(b.active || b.restless) - Number(a.active || a.restless) || byPriority(a, b) ||
    newestFirst(a.listedTime, b.listedTime) || newestFirst(b.id, a.id);
}

/** Active before returned, then by priority, then unacknowledged first, then the newest. */
export function worstOf(alarms: readonly Alarm[]): Alarm | undefined {
  const isWorse = (a: Alarm, b: Alarm): boolean =>
    (Number(b.active) - Number(a.active) || byPriority(a, b) || Number(a.acknowledged) - Number(b.acknowledged) ||
      newestFirst(a.time, b.time)) < 0;
  return alarms.reduce<Alarm | undefined>((worst, next) => !worst || isWorse(next, worst) ? next : worst, undefined);
}

function byPriority(a: Alarm, b: Alarm): number {
  return PRIORITY_RANKS[a.priority] - PRIORITY_RANKS[b.priority];
}

function newestFirst(a: string, b: string): number {
  return a < b ? 1 : a > b ? -1 : 0;
}
