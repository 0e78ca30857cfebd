/** The workers, by convention: a file `NAME_worker.ts` exports `serve`. This is also their entry in the source tree. */

import { globSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = new URL("..", import.meta.url);

/** Each worker's file, from the project's root. */
export const WORKER_FILES: ReadonlyMap<string, string> = new Map(
  globSync(["data/*_worker.ts", "gateway/**/*_worker.ts"], { cwd: fileURLToPath(ROOT) })
    .map((file) => [basename(file, "_worker.ts"), file.replaceAll("\\", "/")]),
);

/** Starts a worker from the source tree, as the executable does from its bundle. */
export function spawnWorker(name: string): Worker {
  return new Worker(import.meta.url, { type: "module", name });
}

const own = WORKER_FILES.get(self.name);
if (own) (await import(new URL(own, ROOT).href)).serve();
