import { systemClock } from "./base/clock.ts";
import type { Log } from "./base/log.ts";
import { Ledger } from "./control_room/relays/ledger.ts";
import { mergeBackup, type MergeOptions } from "./upkeep/backup/merge_backup.ts";

/** As {@link mergeBackup}, with no gateway running to judge which of two relay counts stands. */
export async function mergeWhileStopped(
  unpacked: string,
  { log, ...options }: Omit<MergeOptions, "merged"> & { log: Log },
): Promise<number> {
  const ledger = new Ledger({ clock: systemClock, journal: options.journal, log });
  await ledger.restore();
  return await mergeBackup(unpacked, { ...options, merged: (merged) => ledger.merged(merged, { counting: true }) })
    .finally(() => ledger.flush());
}
