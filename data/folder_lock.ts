import { rmSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../messages/error.ts";
import { PROTECTION_FILE } from "./files.ts";

/** Creates the data folder and takes its lock, which the system frees when the process ends. Gives the release. */
export function lockFolder(folder: string): () => void {
  const path = join(folder, "lock");
  let file: Deno.FsFile;
  try {
    Deno.mkdirSync(folder, { recursive: true });
    file = Deno.openSync(path, { create: true, write: true });
  } catch (error) {
    throw unusable(folder, error);
  }
  if (!file.tryLockSync(true)) {
    file.close();
    throw new Error(
      `the data folder ${folder} is in use by another Twinline${holderOf(path)} (stop it, or try another --data-dir)`,
    );
  }
  try {
    // A release that writes no "+" keeps no second copy, which may therefore lack a revocation.
    if (/^\d+ +\n/.test(Deno.readTextFileSync(path))) rmSync(join(folder, PROTECTION_FILE), { force: true });
    // Written over the old number and never truncated, so that it needs no new space.
    file.writeSync(new TextEncoder().encode(`${Deno.pid}`.padEnd(10) + "+\n"));
  } catch {
    // A full disk must not stop the start. The number only serves the message above.
  }
  return () => file.close();
}

/**
 * Opens the lock's file and syncs it, off this thread, so that a disk that hangs can be named. To sync it again tests the
 * disk without wear: the file has not changed, so nothing is written, but the disk is asked to flush its cache.
 */
export async function openProbe(folder: string): Promise<Deno.FsFile> {
  try {
    await Deno.mkdir(folder, { recursive: true });
    const file = await Deno.open(join(folder, "lock"), { create: true, write: true });
    await file.syncData().catch(() => {});
    return file;
  } catch (error) {
    throw unusable(folder, error);
  }
}

function unusable(folder: string, error: unknown): Error {
  return new Error(`cannot use the data folder ${folder}: ${messageOf(error).en} (try another --data-dir)`);
}

function holderOf(path: string): string {
  try {
    const pid = parseInt(Deno.readTextFileSync(path));
    return pid > 0 ? `, pid ${pid}` : "";
  } catch {
    return "";
  }
}
