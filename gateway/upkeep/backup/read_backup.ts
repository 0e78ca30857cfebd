import { resolve } from "node:path";
import { DAY_MS } from "../../../data/history/layout.ts";
import { defineSection } from "../../core/section.ts";
import { boolean, duration, integer, mapping, text } from "../../formats/config/fields.ts";
import { guarded } from "../../formats/config/marks.ts";
import type { BackupSite } from "./api.ts";
import { say } from "./messages.ts";

const BACKUP = mapping(say.sectionHelp, {
  folder: text(say.folderHelp),
  every: duration(say.everyHelp, { minMs: 60_000, maxMs: 365 * DAY_MS }),
  keep: integer(say.keepHelp, { min: 1, max: 1000 }),
  history: boolean(say.historyHelp),
});

const JOURNAL = mapping(say.journalHelp, {
  keep: duration(say.journalKeepHelp, { minMs: DAY_MS, maxMs: 100 * 365 * DAY_MS }),
});

/** The keys `backup` and `journal`. */
export const BACKUP_SECTION = defineSection({
  fields: { backup: guarded(BACKUP, "locked"), journal: guarded(JOURNAL, "locked") },
  read: ({ backup, journal }, { folder }): BackupSite => ({
    ...backup && {
      backup: {
        folder: backup.folder ? resolve(folder.path, backup.folder) : "backups",
        everyMs: backup.every ?? DAY_MS,
        keep: backup.keep ?? 7,
        history: backup.history ?? true,
      },
    },
    ...journal?.keep && { journalKeepMs: journal.keep },
  }),
});
