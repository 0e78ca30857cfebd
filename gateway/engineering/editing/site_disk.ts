/** Replaces several files of a site as one: after a crash, all are old or all are new. */

import { mkdir, readFile, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { DiskCalls, unlessStalled } from "../../base/disk_calls.ts";
import { realPathAsync } from "../../base/real_path.ts";
import { replaceFile, syncFolder } from "../../base/replace_file.ts";
import type { Files, VersionNote } from "../../core/versions.ts";

/** Once this is on disk, the save has happened, and whoever finds it carries it out. */
interface Plan {
  names: string[];
  note: VersionNote;
}

/** A call that misses its deadline rejects, so no later step of that work is taken. */
const disk = new DiskCalls();

const beside = (path: string, ending: string): string => join(dirname(path), `.${basename(path)}.${ending}`);

/** Where a name in the site file leads, with its links followed. */
export function targetOf(sitePath: string, name: string): Promise<string> {
  return disk.make(resolve(dirname(sitePath), name), realPathAsync);
}

/** A file's permissions, if it exists. */
export async function modeOf(path: string): Promise<number | undefined> {
  return (await disk.make(path, (path) => stat(path)).catch(unlessMissing))?.mode;
}

export function removeFile(path: string): Promise<void> {
  return disk.make(path, (path) => rm(path, { force: true }));
}

function unlessMissing(error: { code?: string }): undefined {
  if (error.code !== "ENOENT") throw error;
}

/** Those of the files that exist. */
export async function readFiles(sitePath: string, names: Iterable<string>): Promise<Files> {
  const files: Files = {};
  for (const name of names) {
    const bytes = await disk.make(resolve(dirname(sitePath), name), (path) => readFile(path)).catch(unlessMissing);
    if (bytes) files[name] = new Uint8Array(bytes);
  }
  return files;
}

/** Call {@link forgetSave} once the note is in the journal. */
export async function writeFiles(
  sitePath: string,
  { files, note }: { files: Files; note: VersionNote },
): Promise<void> {
  const plan: Plan = { names: Object.keys(files), note };
  // An earlier plan must not take these files for its own.
  await forgetSave(sitePath);
  for (const name of plan.names) {
    const target = await targetOf(sitePath, name);
    await disk.make(dirname(target), (path) => mkdir(path, { recursive: true }));
    const mode = await modeOf(target);
    await replaceSiteFile(beside(target, "new"), { content: files[name]!, mode });
  }
  await replaceSiteFile(beside(sitePath, "saving"), { content: JSON.stringify(plan) });
  await finishSave(sitePath);
}

/** Completes a save that was cut short, and gives its note. */
export async function finishSave(sitePath: string): Promise<VersionNote | undefined> {
  const text = await disk.make(beside(sitePath, "saving"), (path) => readFile(path, "utf8")).catch(unlessStalled);
  if (text === undefined) return undefined;
  const { names, note }: Plan = JSON.parse(text);
  for (const name of names) {
    const target = await targetOf(sitePath, name);
    await disk.make(target, () => rename(beside(target, "new"), target)).catch(unlessMissing);
    await syncFolder(target, disk);
  }
  return note;
}

export async function forgetSave(sitePath: string): Promise<void> {
  await disk.make(beside(sitePath, "saving"), (path) => rm(path)).then(() => syncFolder(sitePath, disk), unlessStalled);
}

/** Puts a whole file on disk, or leaves the old one. */
export function replaceSiteFile(
  path: string,
  file: { content: Uint8Array | Iterable<string>; mode?: number },
): Promise<void> {
  return replaceFile(path, { ...file, disk });
}
