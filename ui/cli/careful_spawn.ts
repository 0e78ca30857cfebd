import { closeSync, openSync } from "node:fs";
import { devNull } from "node:os";
import { say } from "../../data/messages.ts";
import type { SpawnWorker } from "../../data/store.ts";
import { MessageError } from "../../messages/error.ts";

/** More than a worker opens as it starts. */
const WORKER_FILES = 16;

/** Deno ends the whole process if a worker starts at the limit of open files. This throws instead. */
export function carefulSpawn(spawn: SpawnWorker): SpawnWorker {
  return (name) => {
    if (!canOpen(WORKER_FILES)) throw new MessageError(say.noFilesForWorker({ name }));
    return spawn(name);
  };
}

function canOpen(count: number): boolean {
  using opened = new DisposableStack();
  try {
    for (let index = 0; index < count; index++) opened.adopt(openSync(devNull, "r"), closeSync);
    return true;
  } catch (error) {
    return !/EMFILE|ENFILE|too many open files/i.test(String(error));
  }
}
