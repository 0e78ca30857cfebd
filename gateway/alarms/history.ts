/** Reads alarms' past from the journal, a page at a time, so that no query holds up a scan or a write. */

import type { Journal, JournalEntry, JournalQuery } from "../../data/store.ts";
import { ALARM_KIND } from "./api.ts";
import type { AlarmFact } from "./book.ts";

const PAGE_ENTRIES = 500;
/** The most entries that one count takes in. */
const COUNTED_ENTRIES = 200_000;

export type AlarmJournalEntry = Omit<JournalEntry, "data"> & { data: AlarmFact };
type HistoryQuery = Omit<JournalQuery, "kinds" | "limit">;

interface Tally {
  total: number;
  /** Set if there were more than {@link COUNTED_ENTRIES}: the time of the oldest that was counted. */
  countedFromMs?: number;
  /** The most frequent first, each with its latest occurrence. */
  alarms: { last: AlarmJournalEntry; count: number }[];
}

/** Newest first. */
export async function* alarmEntries(journal: Journal, query: HistoryQuery): AsyncGenerator<AlarmJournalEntry[]> {
  for (let { before } = query;;) {
    const page = await journal.entries({ ...query, kinds: [ALARM_KIND], before, limit: PAGE_ENTRIES });
    yield page as unknown as AlarmJournalEntry[];
    if (page.length < PAGE_ENTRIES) return;
    before = page.at(-1);
  }
}

/** Counts the occurrences of each alarm. */
export async function tally(pages: AsyncIterable<AlarmJournalEntry[]>): Promise<Tally> {
  const alarms = new Map<string, Tally["alarms"][number]>();
  let [total, read] = [0, 0];
  let countedFromMs: number | undefined;
  for await (const page of pages) {
    for (const entry of page) {
      const { raises } = entry.data;
      if (!raises) continue;
      alarms.getOrInsert(entry.key, { last: entry, count: 0 }).count += raises;
      total += raises;
    }
    if ((read += page.length) < COUNTED_ENTRIES) continue;
    countedFromMs = page.at(-1)!.timeMs;
    break;
  }
  return { total, countedFromMs, alarms: [...alarms.values()].sort((a, b) => b.count - a.count) };
}
