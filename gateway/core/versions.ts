/** The versions of a site: `site` entries of the journal, whose files it keeps under the hashes of their content. */

import type { Journal, JournalEntry } from "../../data/store.ts";
import type { Worded } from "../../messages/worded.ts";
import { hashOf } from "../base/hash.ts";
import type { Renaming } from "./tags/rename.ts";

/** Who made a version, and why. One that was edited on the machine has no user. */
export interface VersionNote extends Partial<Worded<"why">> {
  user?: string;
  /** Files that belong to it although the site does not name them, such as a protocol that no device uses yet. */
  spare?: string[];
  renaming?: Renaming;
}

/** The data of a `site` entry. */
export type SiteVersion = Omit<VersionNote, "user"> & {
  /** Follows from the files' content alone. */
  version: string;
  parent: string | null;
  /** The site file's own name among `files`. */
  main: string;
  files: Record<string, string>;
};

export type DatedVersion = SiteVersion & { user?: string; time: string };

/** The site file's own name does not count, since the nodes of a pair may differ in it. */
export function versionOf(files: Files, main: string): string {
  const lines = Object.entries(files).map(([name, content]) => `${name === main ? "" : name} ${hashOf(content)}`);
  return hashOf(lines.sort().join("\n")).slice(0, 16);
}

function dated({ data, user, timeMs }: JournalEntry): DatedVersion {
  return { ...data as SiteVersion, user, time: new Date(timeMs).toISOString() };
}

export async function currentVersion(journal: Journal): Promise<DatedVersion | undefined> {
  return (await journal.state("site")).map(dated)[0];
}

/** Newest first. `text` is part of the version, the user or the reason. */
export async function listVersions(journal: Journal, query: { limit: number; text?: string }): Promise<DatedVersion[]> {
  return (await journal.entries({ kinds: ["site"], ...query })).map(dated);
}

/** A version's files, with the site file under the name `main`. Nothing unless the journal has them all. */
export async function filesOfVersion(journal: Journal, version: SiteVersion, main: string): Promise<Files | undefined> {
  const files: Files = {};
  for (const [name, hash] of Object.entries(version.files)) {
    const content = await journal.file(hash);
    if (!content) return undefined;
    files[name === version.main ? main : name] = content;
  }
  return files;
}

/** Keeps a site's files, and names it in the journal, unless it is the current version already. */
export async function recordSiteVersion(
  journal: Journal,
  { contents, main, note: { user, ...note } }: { contents: Files; main: string; note: VersionNote },
): Promise<void> {
  const version = versionOf(contents, main);
  const parent = (await currentVersion(journal))?.version ?? null;
  if (version === parent) return;
  const files: SiteVersion["files"] = {};
  for (const [name, content] of Object.entries(contents)) files[name] = await journal.putFile(content);
  const data: SiteVersion = { version, parent, main, files, ...note };
  await journal.append([{ kind: "site", key: "current", user, data, state: "set" }]);
}

/** Files by their paths from the site file's folder. */
export type Files = Record<string, Uint8Array>;
