/** What the rest of the gateway, and the pages, see of backups. */

import type { Worded } from "../../../messages/worded.ts";

interface BackupConfig {
  /** From the data folder, unless it is absolute. */
  folder: string;
  everyMs: number;
  keep: number;
  history: boolean;
}

/** `backup.json`, the first file of an archive. */
export interface Manifest {
  format: 1;
  version: string;
  time: string;
  /** The site file's own name. The archive has it as `site/site.yaml`. */
  siteFile?: string;
  /** Where in `site/` the files are that the site names outside its folder. */
  elsewhere?: Record<string, string>;
}

/** `problem` says why the last one failed. */
export interface BackupsView extends Partial<Worded<"problem">> {
  /** Nothing with no schedule. */
  schedule?: BackupConfig;
  busy: boolean;
  /** Newest first. */
  files: { name: string; time: string; bytes: number }[];
}

/** What a restore added. */
export interface Restored {
  /** State entries and latest values. */
  records: number;
}

export interface BackupSite {
  backup?: BackupConfig;
  journalKeepMs?: number;
}
