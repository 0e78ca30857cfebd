/** What features share in their use of the journal. */

import { DAMAGE_KIND } from "../../data/journal/protected_kinds.ts";
import type { Merged } from "../../data/replica.ts";
import type { Journal, JournalEntry, JournalQuery } from "../../data/store.ts";

/** The journal entry that ends a restore, once all its history is in. */
export const RESTORE_KIND = "restore";

const PAGE_ENTRIES = 500;

export type PagedQuery = Omit<JournalQuery, "limit"> & {
  /** About how many will be taken, if not all. */
  wanted?: number;
};

/** Every match, newest first and a page at a time, so that no query holds up a scan or a write. */
export async function* journalPages(
  journal: Journal,
  { wanted = PAGE_ENTRIES, ...query }: PagedQuery,
): AsyncGenerator<JournalEntry[]> {
  for (let { before } = query, limit = Math.min(wanted, PAGE_ENTRIES);; limit = PAGE_ENTRIES) {
    const page = await journal.entries({ ...query, before, limit });
    yield page;
    if (page.length < limit) return;
    before = page.at(-1);
  }
}

/** Whether a merge changed the state of a kind of entry, or a latest value with this prefix. */
export function touches({ entries, keys }: Merged, name: string): boolean {
  return entries.some(({ kind, won }) => won && kind === name) || keys.some((key) => key.startsWith(name));
}

/** What is done with one kind of journal entry. A kind that says nothing is shown nowhere, as suits one with secrets. */
export interface JournalKind {
  /** `journal` lists it for every user and in the audit, and `audit` there alone. */
  shown?: "journal" | "audit";
  /** A support bundle holds the latest. */
  support?: true;
  /** It is never pruned. */
  kept?: true;
}

export interface JournalKinds {
  own: Readonly<Record<string, JournalKind>>;
  /** Entries of any kind whose key ends in one of these are never pruned. */
  keptEndings?: readonly string[];
}

/** The kinds that the core itself writes. `journal` and `damage` are the store's own. */
export const CORE_KINDS: JournalKinds = {
  own: {
    write: { shown: "journal" },
    command: { shown: "journal" },
    site: { shown: "journal", support: true },
    journal: { support: true },
    [DAMAGE_KIND]: { shown: "audit", support: true },
    [RESTORE_KIND]: { shown: "audit", support: true },
  },
};

/** The names of the kinds that `fit`. */
export function kindsThat(all: readonly JournalKinds[], fit: (kind: JournalKind) => unknown): string[] {
  return all.flatMap(({ own }) => Object.keys(own).filter((name) => fit(own[name]!)));
}
