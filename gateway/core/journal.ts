/** What features share in their use of the journal. */

import type { Merged } from "../../data/replica.ts";

/** The journal entry that ends a restore, once all its history is in. */
export const RESTORE_KIND = "restore";

/** Whether a merge changed the state of a kind of entry, or a latest value with this prefix. */
export function touches({ entries, keys }: Merged, name: string): boolean {
  return entries.some(({ kind, won }) => won && kind === name) || keys.some((key) => key.startsWith(name));
}
