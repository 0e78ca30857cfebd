/** The keys `backup`, `journal` and `logs`. */
import { resolve } from "node:path";
import { DAY_MS } from "../../../data/history/layout.ts";
import { DEFAULT_LOGS } from "../logs/api.ts";
import { boolean, duration, integer, mapping, size, text, type Values } from "../../formats/config/fields.ts";
import type { Site } from "../../site/site.ts";
import type { SiteFolder } from "../../formats/config/site_folder.ts";

const LEAST_LOG_BYTES = 100_000;

export const UPKEEP_FIELDS = {
  backup: mapping("Backups on a schedule", {
    folder: text("Where they go; backups in the data folder by default"),
    every: duration("1d by default", { minMs: 60_000, maxMs: 365 * DAY_MS }),
    keep: integer("How many are kept; 7 by default", { min: 1, max: 1000 }),
    history: boolean("Whether they hold the history; true by default"),
  }),
  journal: mapping("The journal's retention", {
    keep: duration("How long entries are kept; 2y by default", { minMs: DAY_MS, maxMs: 100 * 365 * DAY_MS }),
  }),
  logs: mapping("The log files", {
    days: integer("How many days' logs are kept; 30 by default", { min: 1, max: 3650 }),
    max_size: size("The oldest go early beyond this; 50MB by default"),
  }),
};

export function resolveUpkeep(
  { backup, journal, logs }: Values<typeof UPKEEP_FIELDS>,
  folder: SiteFolder,
): Pick<Site, "backup" | "journalKeepMs" | "logs"> {
  return {
    ...backup && {
      backup: {
        folder: backup.folder ? resolve(folder.path, backup.folder) : "backups",
        everyMs: backup.every ?? DAY_MS,
        keep: backup.keep ?? 7,
        history: backup.history ?? true,
      },
    },
    ...journal?.keep && { journalKeepMs: journal.keep },
    ...logs && {
      logs: {
        days: logs.days ?? DEFAULT_LOGS.days,
        maxBytes: Math.max(LEAST_LOG_BYTES, logs.max_size ?? DEFAULT_LOGS.maxBytes),
      },
    },
  };
}
