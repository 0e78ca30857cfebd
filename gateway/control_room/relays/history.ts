import type { Journal, JournalEntry } from "../../../data/store.ts";
import { ALARM_KIND, type AlarmFact, alarmId, NOTE_KIND } from "../../alarms/api.ts";
import type { RelayEvent } from "./api.ts";
import { LIFE_KIND, type LifeFact } from "./ledger.ts";
import { RELAY_ALARM_KINDS } from "./relay_alarms.ts";

export const REPAIR_KIND = "relay_repair";

/**
 * A position's history, newest first. Replacements and repairs have a limit of their own, so that a relay whose alarms
 * come and go cannot crowd them out.
 */
export async function historyOf(
  journal: Journal,
  { relay, limit }: { relay: string; limit: number },
): Promise<RelayEvent[]> {
  const kinds = RELAY_ALARM_KINDS;
  const [work, ...alarms] = await Promise.all([
    journal.entries({ kinds: [LIFE_KIND, REPAIR_KIND], key: relay, limit }),
    ...kinds.map((kind) =>
      journal.entries({ kinds: [ALARM_KIND, NOTE_KIND], key: alarmId({ source: relay, kind }), limit })
    ),
  ]);
  const newestFirst = (a: JournalEntry, b: JournalEntry): number => b.logical - a.logical;
  return [...work, ...alarms.flat().sort(newestFirst).slice(0, limit)].sort(newestFirst).flatMap(eventOf);
}

function eventOf({ kind, data, user, timeMs }: JournalEntry): RelayEvent[] {
  const stamp = { time: new Date(timeMs).toISOString(), user };
  if (kind === REPAIR_KIND) return [{ ...stamp, event: "repaired", ...data as Pick<RelayEvent, "kind" | "note"> }];
  if (kind === ALARM_KIND || kind === NOTE_KIND) {
    const { event, alarm, comment } = data as unknown as AlarmFact;
    return [{ ...stamp, event, kind: alarm.kind, note: comment }];
  }
  const { event, life, ...outgoing } = data as LifeFact;
  if (event === "reset") return [];
  const other = life.where === "page" ? "cabinet" : "page";
  return [{ ...stamp, event, where: event === "confirmed" ? other : life.where, ...outgoing }];
}
