import { existsSync, realpathSync } from "node:fs";
import { realpath } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";

/** A path with its links followed, as far as it exists. It waits for the disk, so it is not for the scan thread. */
export function realPath(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  return join(realPath(dirname(resolve(path))), basename(path));
}

/** {@link realPath}, for the scan thread. */
export function realPathAsync(path: string): Promise<string> {
  return realpath(path).catch(async () => join(await realPathAsync(dirname(resolve(path))), basename(path)));
}
