import { Buffer } from "node:buffer";
import type { Journal } from "../../../data/store.ts";
import { worded } from "../../../messages/worded.ts";
import type { Log } from "../../base/log.ts";
import { recordSiteVersion, type SiteVersion, versionOf } from "../../core/versions.ts";
import { problemMessage } from "../../formats/config/problems.ts";
import { sharedNames } from "./confinement.ts";
import { EditError } from "./draft.ts";
import { loadSite } from "./load_site.ts";
import { say } from "./messages.ts";
import type { RunningSite } from "./running_site.ts";
import { keepUnapplied } from "./unapplied.ts";

/** Writes and runs the other node's version. Edits made on this node are first kept, as a version and as copies. */
export async function adoptVersion(
  version: SiteVersion,
  { site, journal, log }: { site: RunningSite; journal: Journal; log: Log },
): Promise<void> {
  const { path, spawn } = site.home;
  const all = await site.filesOf(version);
  const files = Object.fromEntries((await sharedNames(path, Object.keys(all))).map((name) => [name, all[name]!]));
  const report = await loadSite(path, spawn, { files, memory: site.memory });
  if (!site.acceptable(report)) {
    const mistake = report.problems.find(({ severity }) => severity !== "warning")!;
    throw new EditError("invalid", say.cannotRunHere({ version: version.version, cause: problemMessage(mistake) }));
  }
  const { disk } = await site.origin();
  const onDisk = versionOf(disk, site.main);
  if (![site.files, files].some((known) => versionOf(known, site.main) === onDisk)) {
    const note = worded("why", say.editedOnStandby);
    await recordSiteVersion(journal, { contents: disk, main: site.main, note });
  }
  const differs = (name: string, other?: Uint8Array): boolean => !!other && Buffer.compare(disk[name]!, other) !== 0;
  const edits = Object.entries(disk).filter(([name]) =>
    differs(name, files[name]) && (site.version !== site.shared || differs(name, site.files[name]))
  );
  for (const copy of await keepUnapplied(path, Object.fromEntries(edits))) {
    log.warn(say.editKept({ copy }));
  }
  await site.write(files, { note: { spare: version.spare } });
  site.spare = version.spare ?? [];
  await site.run({ ...report, files: { ...report.files, ...files } });
  site.version = version.version;
  site.share();
}
