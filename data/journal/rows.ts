import type { JournalEntry } from "../store.ts";
import type { EntryRow } from "./schema.ts";

export function rowOf({ run, sequence, logical, timeMs, kind, key, user, data, state }: JournalEntry): EntryRow {
  if (!Number.isSafeInteger(sequence) || !Number.isSafeInteger(logical) || !Number.isFinite(timeMs)) {
    throw new Error(`the journal entry ${kind} ${key} has no valid sequence, logical time or time`);
  }
  const content = { kind, key, user: user ?? null, data: JSON.stringify(data), state: state ?? null };
  return { run, sequence, logical, time: timeMs, ...content };
}

export function entryOf({ run, sequence, logical, time, kind, key, user, data, state }: EntryRow): JournalEntry {
  const entry: JournalEntry = { run, sequence, logical, timeMs: time, kind, key, data: JSON.parse(data) };
  if (user !== null) entry.user = user;
  if (state !== null) entry.state = state;
  return entry;
}
