import { resolve } from "node:path";
import { MessageError, messageOf } from "../messages/error.ts";
import type { Message } from "../messages/message.ts";
import { DiskStallError, STALL_MS } from "./disk_health.ts";
import { DiskWatch, LOOK_PERIOD_MS } from "./disk_watch.ts";
import { lockFolder, openProbe } from "./folder_lock.ts";
import { Recorder } from "./history/recorder.ts";
import type { HistoryApi } from "./history_worker.ts";
import { Sharing } from "./journal/sharing.ts";
import { say } from "./messages.ts";
import type { Replica } from "./replica.ts";
import type { SearchApi } from "./search_worker.ts";
import { Searches } from "./searches.ts";
import type { History, Journal, SpawnWorker, Store } from "./store.ts";
import type { StoreApi, StoreSetup } from "./store_worker.ts";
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
  const path = resolve(folder);
  const waiting = <T>(work: Promise<T>, message: Message): Promise<T> => {
    const timer = setTimeout(() => log.warn(message), STALL_MS);
    return work.finally(() => clearTimeout(timer));
  };
  using starting = new DisposableStack();
  const probe = starting.use(await waiting(openProbe(folder), say.waitingToLock({ folder: path })));
  starting.defer(lockFolder(folder));
  const disk = new DiskWatch({ folder: path, log, probe: () => probe.syncData() });
  const sharing = new Sharing();
  const options = {
    setup: { folder: path, sharing: sharing.memory },
    onNotice: (message: Message) => log.warn(message),
    onCrash: (error: Error) => log.warn(say.restarting({ cause: messageOf(error) })),
  };
  const store = new WorkerClient<StoreApi, StoreSetup, Message>(() => spawn("store"), {
    ...options,
    name: "store",
    // Pruning takes as long as it likes, in steps between the other calls.
    onCall: (method) => method === "prune" ? undefined : disk.begin(say.journalWork),
  });
  const reader = new WorkerClient<SearchApi, StoreSetup, Message>(() => spawn("search"), {
    ...options,
    name: "search",
    onCall: () => disk.begin(say.searchWork),
    onCrash(error) {
      options.onCrash(error);
      sharing.release();
    },
  });
  const writer = new WorkerClient<HistoryApi, string, Message>(() => spawn("history"), {
    ...options,
    name: "history",
    setup: path,
    onCall: () => disk.begin(say.historyWork),
    onCrash(error) {
      options.onCrash(error);
      recorder.restart();
    },
  });
  try {
    await waiting(store.call("open", undefined), say.waitingToOpen({ folder: path }));
  } catch (error) {
    store.close();
    throw error;
  }
  const held = starting.move();
  const looking = setInterval(() => disk.look(), LOOK_PERIOD_MS);
  const recorder: Recorder = new Recorder({ writer, log, utcMs });
  const searches = new Searches({ reader, store, recorder, disk });
  const reads: Partial<History> = {
    flush: () => disk.read(() => recorder.flush()),
    samples: (query) => searches.samples(query),
    samplesOfTags: (query) => searches.samplesOfTags(query),
    summaries: (query) => searches.summaries(query),
    changes: (query) => searches.changes(query),
  };
  const history = new Proxy(reads, {
    get: (own: Record<string, unknown>, key: keyof History) =>
      own[key] ??= (recorder as Partial<History>)[key]?.bind(recorder),
  }) as unknown as History;
  const journal: Journal = {
    append: (facts) => store.call("append", facts.map((fact) => ({ ...fact, timeMs: fact.timeMs ?? utcMs() }))),
    state: (kind) => disk.read(() => store.call("state", kind)),
    entries: (query) => searches.entries(query),
    putLatest: (values) => store.call("putLatest", values),
    latest: (prefix) => disk.read(() => store.call("latest", prefix)),
    putFile: (content) => store.call("putFile", content),
    file: (hash) => disk.read(() => store.call("file", hash)),
  };
  const replica: Replica = {
    journal: {
      holdings: () => store.call("holdings", undefined),
      compare: (holdings) => store.call("compare", holdings),
      nextPage: () => store.call("nextPage", undefined),
      takePage: (bytes) => store.call("takePage", bytes),
    },
    history: {
      files: () => disk.read(() => writer.call("files", undefined)),
      inSync: () => disk.read(() => writer.call("inSync", undefined)),
      saveInSync: (inSync) => writer.call("saveInSync", inSync),
      readPage: (request) => disk.read(() => writer.call("readPage", request)),
      async takePage(bytes) {
        const added = await writer.call("takePage", bytes);
        if (added) recorder.tellLate(added);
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
    check: () => store.call("check", undefined),
  };
  const close = async (): Promise<void> => {
    let isHung = false;
    try {
      await disk.lastWork(recorder.close().then(() => store.call("close", undefined)));
    } catch (error) {
      isHung = error instanceof DiskStallError;
      throw isHung ? new MessageError(say.closeGivenUp({ cause: messageOf(error) })) : error;
    } finally {
      clearInterval(looking);
      searches.close();
      writer.close();
      store.close();
      // A worker that hangs may yet write, so the folder stays locked until the process ends.
      if (!isHung) held.dispose();
    }
  };
  let closing: Promise<void> | undefined;
  return { journal, history, replica, upkeep, disk, close: () => closing ??= close() };
}
