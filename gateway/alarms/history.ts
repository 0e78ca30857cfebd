/** Reads alarms' past from the journal. */

import { isTime } from "../../data/journal/rows.ts";
import type { Journal, JournalEntry } from "../../data/store.ts";
import { slices } from "../base/turns.ts";
import { journalPages, type PagedQuery } from "../core/journal.ts";
import type { AlarmFact } from "./alarm_fact.ts";
import { ALARM_KIND, NOTE_KIND } from "./api.ts";

/** The most entries that one count takes in. */
const COUNTED_ENTRIES = 200_000;

export type AlarmJournalEntry = Omit<JournalEntry, "data"> & { data: AlarmFact };

interface Tally {
  total: number;
  /** Set if there were more than {@link COUNTED_ENTRIES}: the time of the oldest that was counted. */
  countedFromMs?: number;
  /** The most frequent first, each with its latest occurrence. */
  alarms: { last: AlarmJournalEntry; count: number }[];
}

/** Newest first. */
export async function* alarmEntries(
  journal: Journal,
  query: Omit<PagedQuery, "kinds">,
): AsyncGenerator<AlarmJournalEntry[]> {
  for await (const page of journalPages(journal, { ...query, kinds: [ALARM_KIND, NOTE_KIND] })) {
    yield (page as unknown as AlarmJournalEntry[]).filter(isWhole);
  }
}

/** An entry that an earlier release wrote has no checksum, and damage may have changed the name of a field. */
export function isWhole({ data }: AlarmJournalEntry): boolean {
  return isTime(data?.alarm?.raisedMs) && (data.event !== "shelved" || isTime(data.alarm.untilMs));
}

/** Counts the occurrences of each alarm, and gives the `most` most frequent. */
export async function tally(pages: AsyncIterable<AlarmJournalEntry[]>, most: number): Promise<Tally> {
  // The latest entry is kept as text, which costs the garbage collector far less than its objects.
  const alarms = new Map<string, { last: string; count: number }>();
  let [total, read] = [0, 0];
  let countedFromMs: number | undefined;
  for await (const page of pages) {
    for (const entry of page) {
      const { raises } = entry.data;
      if (!raises) continue;
      alarms.getOrInsertComputed(entry.key, () => ({ last: JSON.stringify(entry), count: 0 })).count += raises;
      total += raises;
    }
    if ((read += page.length) < COUNTED_ENTRIES) continue;
    countedFromMs = page.at(-1)!.timeMs;
    break;
  }
  let top: { last: string; count: number }[] = [];
  for await (const slice of slices(alarms.values())) {
    top = top.concat(slice).sort((a, b) => b.count - a.count).slice(0, most);
  }
  return { total, countedFromMs, alarms: top.map(({ last, count }) => ({ last: JSON.parse(last), count })) };
}
