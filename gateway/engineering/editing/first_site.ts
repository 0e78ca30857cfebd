/** Finds the site that a gateway starts with. */

import { existsSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { SpawnWorker } from "../../../data/store.ts";
import type { VersionNote } from "../../core/versions.ts";
import type { SiteReport } from "../../site/site.ts";
import { lastSite } from "./last_site.ts";
import { loadSite } from "./load_site.ts";
import { finishSave, replaceSiteFile } from "./site_disk.ts";

const BLANK = "# This gateway's site. Edit it on the pages, or here and then send SIGHUP.\nsite: twinline\n";

export interface FirstSite {
  path: string;
  report: SiteReport;
  /** Of a save that a crash cut short. */
  note?: VersionNote;
  /** The files are those that this node last ran. */
  resumed?: boolean;
  /** The files on disk, if they are refused. `report` is then of those that this node last ran. */
  refused?: SiteReport;
}

/** With no `given` site file, the gateway keeps its own in the data folder. */
export async function firstSite(
  given: string | undefined,
  { folder, spawn }: { folder: string; spawn: SpawnWorker },
): Promise<FirstSite> {
  const path = given ?? join(folder, "site", "site.yaml");
  const note = await finishSave(path);
  if (!given && !existsSync(path)) {
    // A folder that cannot be written is reported when the store is opened.
    await mkdir(dirname(path), { recursive: true }).then(() => replaceSiteFile(path, { content: BLANK })).catch(
      () => {},
    );
  }
  const files = given || existsSync(path) ? {} : { [basename(path)]: new TextEncoder().encode(BLANK) };
  const last = await lastSite({ path, folder });
  const report = last?.report ?? await loadSite(path, spawn, { files });
  if (report.site || !last) return { path, note, report, resumed: last?.unchanged };
  const former = await loadSite(path, spawn, last);
  return former.site ? { path, report: former, resumed: true, refused: report } : { path, report };
}
