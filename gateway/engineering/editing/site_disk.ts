/** Replaces several files of a site as one: after a crash, all are old or all are new. */

import { mkdir, open, readFile, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { realPath } from "../../base/real_path.ts";
import type { Files, VersionNote } from "../../core/versions.ts";

/** Once this is on disk, the save has happened, and whoever finds it carries it out. */
interface Plan {
  names: string[];
  note: VersionNote;
}

const beside = (path: string, ending: string): string => join(dirname(path), `.${basename(path)}.${ending}`);
const targetOf = (sitePath: string, name: string): string => realPath(resolve(dirname(sitePath), name));

function unlessMissing(error: { code?: string }): undefined {
  if (error.code !== "ENOENT") throw error;
}

/** Those of the files that exist. */
export async function readFiles(sitePath: string, names: Iterable<string>): Promise<Files> {
  const files: Files = {};
  for (const name of names) {
    const bytes = await readFile(resolve(dirname(sitePath), name)).catch(unlessMissing);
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
    const target = targetOf(sitePath, name);
    await mkdir(dirname(target), { recursive: true });
    const mode = (await stat(target).catch(unlessMissing))?.mode;
    await replaceFile(beside(target, "new"), { content: files[name]!, mode });
  }
  await replaceFile(beside(sitePath, "saving"), { content: JSON.stringify(plan) });
  await finishSave(sitePath);
}

/** Completes a save that was cut short, and gives its note. */
export async function finishSave(sitePath: string): Promise<VersionNote | undefined> {
  const text = await readFile(beside(sitePath, "saving"), "utf8").catch(() => undefined);
  if (text === undefined) return undefined;
  const { names, note }: Plan = JSON.parse(text);
  for (const target of names.map((name) => targetOf(sitePath, name))) {
    await rename(beside(target, "new"), target).catch(unlessMissing);
    await syncFolder(target);
  }
  return note;
}

export async function forgetSave(sitePath: string): Promise<void> {
  await rm(beside(sitePath, "saving")).then(() => syncFolder(sitePath), () => {});
}

/** Puts a whole file on disk, or leaves the old one. */
export async function replaceFile(
  path: string,
  { content, mode }: { content: Uint8Array | Iterable<string>; mode?: number },
): Promise<void> {
  const part = `${path}.part`;
  await rm(part, { force: true });
  const file = await open(part, "wx", mode);
  try {
    const pieces = typeof content === "string" || content instanceof Uint8Array ? [content] : content;
    for (const piece of pieces) await file.writeFile(piece);
    await file.sync();
  } finally {
    await file.close();
  }
  await rename(part, path);
  await syncFolder(path);
}

async function syncFolder(path: string): Promise<void> {
  using folder = await Deno.open(dirname(path));
  await folder.sync();
}
