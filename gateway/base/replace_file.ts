import { type FileHandle, open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import type { DiskCalls } from "./disk_calls.ts";

/** Puts a whole file on disk, or leaves the old one. */
export async function replaceFile(
  path: string,
  { content, mode, disk }: { content: Uint8Array | Iterable<string>; mode?: number; disk: DiskCalls },
): Promise<void> {
  const part = `${path}.part`;
  await disk.make(part, (path) => rm(path, { force: true }));
  const opening = Promise.withResolvers<FileHandle>();
  let busy: Promise<unknown> = Promise.resolve();
  const step = (call: () => Promise<unknown>): Promise<unknown> => disk.make(path, () => busy = call());
  try {
    await step(() => open(part, "wx", mode).then(opening.resolve));
    const file = await opening.promise;
    const pieces = typeof content === "string" || content instanceof Uint8Array ? [content] : content;
    for (const piece of pieces) await step(() => file.writeFile(piece));
    await step(() => file.sync());
  } finally {
    // A call that is overdue still uses the file.
    busy.catch(() => {}).then(() => opening.promise).then((file) => file.close()).catch(() => {});
  }
  await step(() => rename(part, path));
  await syncFolder(path, disk);
}

/** Makes a rename of this file outlast a power cut. */
export function syncFolder(path: string, disk: DiskCalls): Promise<void> {
  return disk.make(dirname(path), async (path) => {
    using folder = await Deno.open(path);
    await folder.sync();
  });
}
