import { cpSync, existsSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { namesIn } from "../../../data/files.ts";
import { JOURNAL_FILE } from "../../../data/snapshot.ts";
import { MessageError, messageOf } from "../../../messages/error.ts";
import type { Manifest } from "./api.ts";
import { unpackArchive } from "./archive.ts";
import { MANIFEST_FILE } from "./make_backup.ts";
import { say } from "./messages.ts";
import { needRoom, NoRoomError, type Reserve } from "./room.ts";

/** Unpacks and checks a whole backup, before anything of it is used. */
export async function unpackBackup(path: string, { into, ...reserve }: Reserve & { into: string }): Promise<Manifest> {
  let manifest: Manifest;
  try {
    await unpackArchive(path, { into, admit: ({ size }) => needRoom(into, { ...reserve, bytes: size }) });
    if (![MANIFEST_FILE, JOURNAL_FILE].every((name) => existsSync(join(into, name)))) {
      throw new MessageError(say.noJournal);
    }
    manifest = JSON.parse(readFileSync(join(into, MANIFEST_FILE), "utf8"));
  } catch (error) {
    if (error instanceof NoRoomError) throw new MessageError(say.unchanged({ cause: error.reason }));
    throw new MessageError(say.notWhole({ path, cause: messageOf(error) }));
  }
  if (manifest.format === 1) return manifest;
  throw new MessageError(say.otherRelease({ path, version: manifest.version }));
}

/** Puts the backup's site files in `folder` or, if that holds others, beside it. Gives where they are, if it has any. */
export function placeSite(unpacked: string, folder: string): string | undefined {
  const from = join(unpacked, "site");
  if (!existsSync(from)) return undefined;
  const files = readdirSync(from, { recursive: true, encoding: "utf8" })
    .filter((name) => Deno.statSync(join(from, name)).isFile);
  for (let number = 0;; number++) {
    const to = number === 0 ? folder : `${folder}.restored-${number}`;
    const isSame = (name: string): boolean =>
      existsSync(join(to, name)) && readFileSync(join(to, name)).equals(readFileSync(join(from, name)));
    if (files.every(isSame)) return to;
    if (namesIn(to).length > 0) continue;
    cpSync(from, `${to}.part`, { recursive: true });
    renameSync(`${to}.part`, to);
    return to;
  }
}
