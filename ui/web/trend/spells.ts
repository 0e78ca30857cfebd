import type { AlarmEntry } from "../../server/alarm_shapes.ts";
import type { Alarm, Condition } from "../../../gateway/alarms/api.ts";
import type { Range } from "./steps.ts";

/** A time for which an alarm was active. It is open at an end that lies outside what is known. */
export type Spell = Range & { alarm: Condition };

export const SPELL_EVENTS = "raised,chattering,returned,steady";

/** Pairs the history's {@link SPELL_EVENTS}, oldest first, and adds what the `current` alarms say. */
export function spellsOf(entries: readonly AlarmEntry[], current: readonly Alarm[]): Spell[] {
  const spells: Spell[] = [];
  const last = new Map<string, Spell>();
  const begin = (id: string, alarm: Condition, fromMs: number): Spell => {
    const before = last.get(id);
    if (before?.toMs === Infinity) before.toMs = fromMs;
    const spell = { alarm, fromMs, toMs: Infinity };
    spells.push(spell);
    last.set(id, spell);
    return spell;
  };
  for (const entry of entries) {
    const timeMs = Date.parse(entry.time);
    // The history does not list each occurrence of a chattering alarm, so all that time is marked.
    if (entry.event === "raised" || entry.event === "chattering") begin(entry.alarm, entry, timeMs);
    else (last.get(entry.alarm) ?? begin(entry.alarm, entry, -Infinity)).toMs = timeMs;
  }
  for (const alarm of current.filter(({ neverRaised }) => !neverRaised)) {
    const timeMs = Date.parse(alarm.time);
    const known = last.get(alarm.id);
    const spell = known && known.toMs > timeMs && (known.toMs < Infinity || known.fromMs >= timeMs)
      ? known
      : begin(alarm.id, alarm, timeMs);
    if (alarm.active) spell.toMs = Infinity;
    else if (spell.toMs === Infinity) spell.toMs = Date.parse(alarm.returned ?? alarm.time);
  }
  return spells;
}
