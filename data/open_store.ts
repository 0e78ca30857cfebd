import { resolve } from "node:path";
import { messageOf } from "../messages/error.ts";
import type { Message } from "../messages/message.ts";
import { type DiskHealth, STALL_MS } from "./disk_health.ts";
import { lockFolder } from "./folder_lock.ts";
import { Recorder } from "./history/recorder.ts";
import type { HistoryApi } from "./history_worker.ts";
import { say } from "./messages.ts";
import type { Replica } from "./replica.ts";
import type { Journal, SpawnWorker, Store } from "./store.ts";
import type { StoreApi } from "./store_worker.ts";
import type { Upkeep } from "./upkeep.ts";
import { WorkerClient } from "./worker_rpc.ts";

interface StoreOptions {
  folder: string;
  spawn: SpawnWorker;
  log: { info(message: Message): void; warn(message: Message): void };
  /** The clock that stamps the samples. It decides the current hour, and what is old. */
  utcMs?: () => number;
}

/** Opens the data folder, creating it if need be. Refuses one that another instance holds. */
export async function openStore({ folder, spawn, log, utcMs = Date.now }: StoreOptions): Promise<Store> {
  const unlock = lockFolder(folder);
  const options = {
    setup: resolve(folder),
    onNotice: (message: Message) => log.warn(message),
    onCrash: (error: Error) => log.warn(say.restarting({ cause: messageOf(error) })),
  };
  const store = new WorkerClient<StoreApi, string, Message>(() => spawn("store"), { name: "store", ...options });
  const writer = new WorkerClient<HistoryApi, string, Message>(() => spawn("history"), {
    ...options,
    name: "history",
    onCrash(error) {
      options.onCrash(error);
      history.restart();
    },
  });
  try {
    await store.call("open", undefined);
  } catch (error) {
    store.close();
    unlock();
    throw error;
  }
  const history: Recorder = new Recorder({ writer, reader: store, log, utcMs });
  const journal: Journal = {
    append: (facts) => store.call("append", facts.map((fact) => ({ ...fact, timeMs: fact.timeMs ?? utcMs() }))),
    state: (kind) => store.call("state", kind),
    entries: (query) => store.call("entries", query),
    putLatest: (values) => store.call("putLatest", values),
    latest: (prefix) => store.call("latest", prefix),
    putFile: (content) => store.call("putFile", content),
    file: (hash) => store.call("file", hash),
  };
  const replica: Replica = {
    journal: {
      holdings: () => store.call("holdings", undefined),
      compare: (holdings) => store.call("compare", holdings),
      nextPage: () => store.call("nextPage", undefined),
      takePage: (bytes) => store.call("takePage", bytes),
    },
    history: {
      files: () => writer.call("files", undefined),
      inSync: () => writer.call("inSync", undefined),
      saveInSync: (inSync) => writer.call("saveInSync", inSync),
      readPage: (request) => writer.call("readPage", request),
      async takePage(bytes) {
        const added = await writer.call("takePage", bytes);
        if (added) history.tellLate(added);
        return added;
      },
    },
  };
  const upkeep: Upkeep = {
    restoring: {
      holdings: () => store.call("restoreHoldings", undefined),
      takePage: (bytes) => store.call("restorePage", bytes),
    },
    seeTime: (nowMs) => store.call("seeTime", nowMs),
    prune: (rule) => store.call("prune", rule),
  };
  const disk: DiskHealth = {
    stall: () =>
      store.silentMs > STALL_MS ? say.journalStalled : writer.silentMs > STALL_MS ? say.historyStalled : undefined,
  };
  const close = async (): Promise<void> => {
    try {
      await history.close();
      await store.call("close", undefined);
    } finally {
      writer.close();
      store.close();
      unlock();
    }
  };
  let closing: Promise<void> | undefined;
  return { journal, history, replica, upkeep, disk, close: () => closing ??= close() };
}
