import { FILE_WANTED_AGAIN } from "../../../data/journal/exchange.ts";
import type { Merged } from "../../../data/replica.ts";
import type { Journal, SpawnWorker, Store } from "../../../data/store.ts";
import { WorkerClient } from "../../../data/worker_rpc.ts";
import { MessageError, messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import type { Log } from "../../base/log.ts";
import { RESTORE_KIND } from "../../core/journal.ts";
import type { BackupWorkerApi } from "./backup_worker.ts";
import { say } from "./messages.ts";

export type BackupWorker = WorkerClient<BackupWorkerApi, undefined, Message>;

/** The store of a data folder that this process holds. */
export interface Holder {
  folder: string;
  spawn: SpawnWorker;
  store: Pick<Store, "replica" | "upkeep">;
}

export interface MergeOptions extends Holder {
  journal: Journal;
  worker: BackupWorker;
  user: string;
  /** Of the backup. */
  time: string;
  merged(merged: Merged): Promise<void>;
}

export function startBackupWorker(spawn: SpawnWorker, log: Log): BackupWorker {
  const onNotice = (message: Message): void => log.warn(message);
  return new WorkerClient(() => spawn("backup"), { name: "backup", setup: undefined, onNotice });
}

/** Takes in an unpacked backup as if it were the other node of a pair. Gives the count of records that were new. */
export async function mergeBackup(unpacked: string, options: MergeOptions): Promise<number> {
  const { worker, journal, store, user, time } = options;
  await worker.call("open", unpacked).catch((error) => {
    throw new MessageError(say.unreadable({ cause: messageOf(error) }));
  });
  try {
    const [site] = await journal.state("site");
    const records = await mergeJournal(options);
    const [now] = await journal.state("site");
    // The site that runs here stays the current one.
    if (site && JSON.stringify(site.data) !== JSON.stringify(now!.data)) {
      await journal.append([{ kind: "site", key: site.key, data: site.data, state: "set" }]);
    }
    for (const request of await worker.call("install", options.folder)) {
      for (let fromTag: number | undefined = 0; fromTag !== undefined;) {
        const page: { bytes: Uint8Array; nextTag?: number } = await worker.call("readPage", { ...request, fromTag });
        await store.replica.history.takePage(page.bytes);
        fromTag = page.nextTag;
      }
    }
    await journal.append([{ kind: RESTORE_KIND, key: time, user, data: { records } }]);
    await worker.call("close", undefined);
    return records;
  } catch (error) {
    throw new MessageError(say.stoppedPartWay({ cause: messageOf(error) }));
  }
}

async function mergeJournal({ worker, store: { upkeep: { restoring } }, merged }: MergeOptions): Promise<number> {
  const compare = async (): Promise<void> => await worker.call("compare", await restoring.holdings());
  let records = 0;
  await compare();
  for (let done = false; !done;) {
    const { bytes, last } = await worker.call("nextPage", undefined);
    try {
      const news = bytes && await restoring.takePage(bytes);
      records += news ? news.entries.length + news.keys.length : 0;
      if (news) await merged(news);
      done = last;
    } catch (error) {
      if (messageOf(error).code !== FILE_WANTED_AGAIN.code) throw error;
      await compare();
    }
  }
  return records;
}
