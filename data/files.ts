/** The file operations of the data folder. */
import {
  closeSync,
  existsSync,
  fsyncSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  statfsSync,
  writeFileSync,
} from "node:fs";

/** The second copy of the users, the tokens and the read-only switch. */
export const PROTECTION_FILE = "protection.json";

const COMPANIONS = ["-wal", "-shm", "-journal"];

/** The names in a folder, sorted; none if it is not there. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    if (["ENOENT", "ENOTDIR"].includes((error as { code?: string }).code ?? "")) return [];
    throw error;
  }
}

/** Where {@link setAside} would put a file. */
export function asidePathOf(path: string): string {
  let number = 1;
  while (existsSync(`${path}.corrupt-${number}`)) number++;
  return `${path}.corrupt-${number}`;
}

/** Renames a damaged database, with its log, so that a new one can take its place. Gives the new path. */
export function setAside(path: string): string {
  const aside = asidePathOf(path);
  for (const suffix of [...COMPANIONS, ""]) {
    if (existsSync(path + suffix)) renameSync(path + suffix, aside + suffix);
  }
  return aside;
}

export function removeDatabase(path: string): void {
  for (const suffix of [...COMPANIONS, ""]) rmSync(path + suffix, { force: true });
}

export function writeAtomically(path: string, text: string, { mode = 0o666 } = {}): void {
  writeFileSync(`${path}.new`, text, { flush: true, mode });
  renameSync(`${path}.new`, path);
}

/** Makes the renames in a folder outlast a power cut, where the file system can. */
export function syncFolder(folder: string): void {
  let file: number | undefined;
  try {
    fsyncSync(file = openSync(folder, "r"));
  } catch {
    // Not every system can open or sync a folder.
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

export function freeBytesOf(folder: string): number {
  const { bavail, bsize } = statfsSync(folder);
  return bavail * bsize;
}
