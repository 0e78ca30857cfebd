/** What the timeline adds to the journal's entries. */
import type { JournalEntry, JournalQuery } from "../../../data/store.ts";
import { ALARM_KIND, NOTE_KIND } from "../../../gateway/alarms/api.ts";
import { type AlarmJournalEntry, isWhole } from "../../../gateway/alarms/history.ts";
import { stateOf, type Value } from "../../../gateway/core/tags/tag.ts";
import type { TagTable } from "../../../gateway/core/tags/tag_table.ts";
import type { JournalView, TimelineEntry } from "../shapes.ts";
import { alarmEntryView } from "./alarm_history.ts";
import { holdsWords } from "./search_parameters.ts";

/** The kinds whose rows show words that the journal does not hold. */
export const ENRICHED_KINDS = ["write", "role"];

/** An entry with its alarm, or with what its tag is. Nothing if it is damaged, or lacks one of the words `q`. */
export function timelineEntry(
  entry: JournalEntry,
  { view, tags, q, synonyms }: { view: JournalView; tags: TagTable; q?: string } & Pick<JournalQuery, "synonyms">,
): TimelineEntry | undefined {
  const { kind, key, user } = entry;
  const holds = (shown: unknown[]): boolean => holdsWords([kind, ...shown], q, synonyms);
  const ofAlarm = entry as unknown as AlarmJournalEntry;
  if ((kind === ALARM_KIND || kind === NOTE_KIND) && isWhole(ofAlarm)) {
    const alarm = alarmEntryView(ofAlarm);
    const shown = [key, user, alarm.event, alarm.priority, alarm.message, alarm.messageKo, alarm.comment];
    return holds(shown) ? { ...view, alarm } : undefined;
  }
  if (kind === ALARM_KIND) return undefined;
  const info = kind === "write" ? tags.info(tags.find(key) ?? -1) : undefined;
  const { description, descriptionKo, unit, states } = info ?? {};
  const state = info && stateOf(info, (Object(view.data).value ?? null) as Value | null);
  if (!holds([key, user, description, descriptionKo, state, ...valuesIn(view.data)])) return undefined;
  return info ? { ...view, tag: { description, descriptionKo, unit, states } } : view;
}

function valuesIn(data: unknown): unknown[] {
  return typeof data === "object" && data !== null
    ? Object.entries(data).flatMap(([name, value]) => name.endsWith("Code") ? [] : valuesIn(value))
    : [data];
}
