/** What features share in their use of the journal. */

import { DAMAGE_KIND } from "../../data/journal/protected_kinds.ts";
import type { Merged } from "../../data/replica.ts";

/** The journal entry that ends a restore, once all its history is in. */
export const RESTORE_KIND = "restore";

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
