/** The file operations of the data folder. */
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fsyncSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  statfsSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import process from "node:process";

/** The second copy of the users, the tokens and the read-only switch. */
export const PROTECTION_FILE = "protection.json";

const COMPANIONS = ["-wal", "-shm", "-journal"];

/** The names in a folder, sorted; none if it is not there or, with `ifAllowed`, may not be read. */
export function namesIn(folder: string, { ifAllowed = false } = {}): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    const { code } = error as { code?: string };
    if (code === "ENOENT" || code === "ENOTDIR" || (ifAllowed && code === "EACCES")) return [];
    throw error;
  }
}

/**
 * Which of a file, its folder and its log this user may not change, if any: what a run with `sudo` leaves behind. It goes
 * by owner and mode alone, so ask it only to explain a failure. Opening the file to try would drop SQLite's locks.
 */
export function deniedPartOf(path: string): string | undefined {
  if (process.getuid?.() === 0) return undefined;
  return [dirname(path), path, ...COMPANIONS.map((suffix) => path + suffix)].find((part) => {
    try {
      accessSync(part, constants.R_OK | constants.W_OK);
    } catch (error) {
      return (error as { code?: string }).code === "EACCES";
    }
  });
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
