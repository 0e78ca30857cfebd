/** Copies of a node's own edits, made before the other node's version of the site takes their place. */

import { Buffer } from "node:buffer";
import { dirname, resolve } from "node:path";
import type { Files } from "../../core/versions.ts";
import { modeOf, readFiles, removeFile, replaceSiteFile } from "./site_disk.ts";

const copyOf = (name: string): string => `${name}.unapplied`;

/** Writes each file beside its original, and as private as that is. Gives the copies' paths. */
export async function keepUnapplied(sitePath: string, files: Files): Promise<string[]> {
  const paths: string[] = [];
  for (const [name, content] of Object.entries(files)) {
    const path = resolve(dirname(sitePath), name);
    await replaceSiteFile(copyOf(path), { content, mode: await modeOf(path) ?? 0o600 });
    paths.push(copyOf(path));
  }
  return paths;
}

/** The names of the copies that still differ from the files that run. One that no longer does is removed. */
export async function listUnapplied(sitePath: string, running: Files): Promise<string[]> {
  const copies = await readFiles(sitePath, Object.keys(running).map(copyOf));
  const names: string[] = [];
  for (const [name, content] of Object.entries(running)) {
    const copy = copies[copyOf(name)];
    if (!copy) continue;
    if (Buffer.compare(copy, content) === 0) await removeFile(resolve(dirname(sitePath), copyOf(name)));
    else names.push(copyOf(name));
  }
  return names;
}
