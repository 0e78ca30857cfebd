/** The file operations of the data folder. */
import { existsSync, readdirSync, renameSync, rmSync, statfsSync, writeFileSync } from "node:fs";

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

/** Renames a damaged database, with its log, so that a new one can take its place. Gives the new path. */
export function setAside(path: string): string {
  let number = 1;
  while (existsSync(`${path}.corrupt-${number}`)) number++;
  const aside = `${path}.corrupt-${number}`;
  for (const suffix of [...COMPANIONS, ""]) {
    if (existsSync(path + suffix)) renameSync(path + suffix, aside + suffix);
  }
  return aside;
}

export function removeDatabase(path: string): void {
  for (const suffix of [...COMPANIONS, ""]) rmSync(path + suffix, { force: true });
}

export function writeAtomically(path: string, text: string): void {
  writeFileSync(`${path}.new`, text, { flush: true });
  renameSync(`${path}.new`, path);
}

export function freeBytesOf(folder: string): number {
  const { bavail, bsize } = statfsSync(folder);
  return bavail * bsize;
}
