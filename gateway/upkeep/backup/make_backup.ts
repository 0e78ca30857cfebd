import { existsSync, mkdirSync, renameSync, rmSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { basename, dirname, join, normalize } from "node:path";
import { isCorrupt } from "../../../data/database.ts";
import { deniedPartOf } from "../../../data/files.ts";
import { JournalFile } from "../../../data/journal/journal_file.ts";
import { copyDatabase, historyFiles, JOURNAL_FILE } from "../../../data/snapshot.ts";
import { MessageError, messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { VERSION } from "../../base/version.ts";
import type { SiteVersion } from "../../core/versions.ts";
import type { Manifest } from "./api.ts";
import { isInside, type Member, packArchive } from "./archive.ts";
import { say } from "./messages.ts";
import { needRoom, type Reserve } from "./room.ts";

export const MANIFEST_FILE = "backup.json";
/** Where `twinline run` looks when it is given no site file. */
const SITE_FILE = "site/site.yaml";

export interface BackupOrder extends Reserve {
  path: string;
  history: boolean;
  utcMs: number;
}

/** Writes a backup, whole or not at all, whether or not a gateway runs. It blocks its thread. Gives what it left out. */
export async function makeBackup(order: BackupOrder): Promise<Message[]> {
  const { path, dataFolder } = order;
  if (!existsSync(join(dataFolder, JOURNAL_FILE))) {
    throw new MessageError(say.notADataFolder({ folder: dataFolder, file: JOURNAL_FILE }));
  }
  const work = join(dirname(path), `.${basename(path)}.part`);
  rmSync(work, { recursive: true, force: true });
  mkdirSync(work, { mode: 0o700 });
  try {
    const leftOut: Message[] = [];
    const file = await open(join(work, "archive"), "wx", 0o600);
    await packArchive(membersOf(order, { work, leftOut }), (piece) => file.writeFile(piece))
      .then(() => file.sync()).finally(() => file.close());
    renameSync(join(work, "archive"), path);
    using folder = await Deno.open(dirname(path));
    await folder.sync();
    return leftOut;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

function* membersOf(order: BackupOrder, { work, leftOut }: { work: string; leftOut: Message[] }): Generator<Member> {
  const copy = join(work, "copy");
  const take = (name: string): void => {
    const source = join(order.dataFolder, name);
    rmSync(copy, { force: true });
    // Once for the copy, and at most as much again for the archive.
    needRoom(work, { ...order, bytes: 2 * statSync(source).size });
    copyDatabase(source, copy);
  };
  try {
    take(JOURNAL_FILE);
  } catch (error) {
    throw isCorrupt(error) ? new MessageError(say.fileDamaged({ name: JOURNAL_FILE, cause: messageOf(error) })) : error;
  }
  yield* describe(copy, { utcMs: order.utcMs, leftOut });
  yield { name: JOURNAL_FILE, path: copy };
  for (const name of order.history ? historyFiles(order.dataFolder) : []) {
    try {
      take(name);
    } catch (error) {
      if (isCorrupt(error)) leftOut.push(say.fileDamaged({ name, cause: messageOf(error) }));
      else if (deniedPartOf(join(order.dataFolder, name))) leftOut.push(say.fileDenied({ name }));
      // One that has gone was purged meanwhile.
      else if (existsSync(join(order.dataFolder, name))) throw error;
      continue;
    }
    yield { name, path: copy };
  }
}

/** The manifest, and the files of the site's current version, which never include key files. */
function describe(journalPath: string, { utcMs, leftOut }: { utcMs: number; leftOut: Message[] }): Member[] {
  const journal = new JournalFile(journalPath);
  try {
    const current = journal.state("site")[0]?.data as SiteVersion | undefined;
    const elsewhere: Record<string, string> = {};
    const files = Object.entries(current?.files ?? {}).flatMap(([name, hash]) => {
      const content = journal.file(hash);
      if (content && name === current!.main) return [{ name: SITE_FILE, content }];
      const place = `site/${normalize(name)}`;
      if (content && isInside(place) && place !== SITE_FILE) return [{ name: place, content }];
      const copy = `elsewhere/${hash.slice(0, 8)}-${basename(name)}`;
      if (content && isInside(copy)) {
        elsewhere[name] = copy;
        return [{ name: `site/${copy}`, content }];
      }
      leftOut.push(say.fileMisplaced({ name }));
      return [];
    });
    const time = new Date(utcMs).toISOString();
    const manifest: Manifest = { format: 1, version: VERSION, time, siteFile: current?.main, elsewhere };
    return [
      { name: MANIFEST_FILE, content: `${JSON.stringify(manifest, null, 2)}\n` },
      ...new Map(files.map((file) => [file.name, file])).values(),
    ];
  } finally {
    journal.close();
  }
}
