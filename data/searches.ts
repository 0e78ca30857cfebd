import type { Message } from "../messages/message.ts";
import type { DiskWatch } from "./disk_watch.ts";
import type { Recorder } from "./history/recorder.ts";
import type { EntriesPage } from "./journal/search.ts";
import type { List, Turn } from "./paused_searches.ts";
import { type InTurn, SearchTurns } from "./search_turns.ts";
import type { SearchApi } from "./search_worker.ts";
import type {
  ChangesPage,
  ChangesQuery,
  JournalEntry,
  JournalQuery,
  Sample,
  SampleAnswer,
  SampleQuery,
  Summary,
  SummaryQuery,
  TagsQuery,
} from "./store.ts";
import type { StoreApi, StoreSetup } from "./store_worker.ts";
import type { WorkerClient } from "./worker_rpc.ts";

const MAX_ENTRIES_PER_ANSWER = 100_000;
/** The search worker is ended after this long with nothing to do, which frees its memory. */
const IDLE_MS = 60_000;

interface SearchesOptions {
  reader: WorkerClient<SearchApi, StoreSetup, Message>;
  store: WorkerClient<StoreApi, StoreSetup, Message>;
  recorder: Pick<Recorder, "run" | "flush">;
  disk: DiskWatch;
}

/** The scan thread's side of searches. It asks for each turn, so a search goes no further once nobody waits for it. */
export class Searches {
  readonly #options: SearchesOptions;
  readonly #turns = new SearchTurns();
  #nextId = 0;
  #underWay = 0;
  #idleTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(options: SearchesOptions) {
    this.#options = options;
  }

  async entries({ signal, ...query }: JournalQuery): Promise<JournalEntry[]> {
    const { reader, store, disk } = this.#options;
    const inStore = (query: JournalQuery): Promise<EntriesPage> => store.call("entries", query);
    // The gateway's own look-ups read only what they give. A start or a takeover needs no worker for them.
    if (!signal && [query.text, query.data, query.user, query.fromMs, query.toMs].every((part) => part === undefined)) {
      return await this.#allPages(query, (query) => disk.read(() => inStore(query)));
    }
    return await this.#search(signal, async (inTurn) => {
      // It is answered after all earlier appends.
      await store.call("open", undefined);
      return await this.#allPages(
        query,
        (query) => inTurn(async () => await reader.call("entries", query) ?? inStore(query)),
      );
    });
  }

  async samples({ tag, ...query }: SampleQuery): Promise<SampleAnswer> {
    return (await this.samplesOfTags({ ...query, tags: [tag] }))[0]!;
  }

  async samplesOfTags({ signal, ...query }: TagsQuery): Promise<SampleAnswer[]> {
    const { reader } = this.#options;
    const lists = await this.#lists(
      signal,
      (id, run) => reader.call("samples", { id, query: { ...query, ...run } }),
    );
    return lists.map(({ head, items }) => ({ samples: items as Sample[], ...head }));
  }

  async summaries({ signal, ...query }: SummaryQuery): Promise<Summary[][]> {
    const { reader } = this.#options;
    const lists = await this.#lists(
      signal,
      (id, run) => reader.call("summaries", { id, query: { ...query, ...run } }),
    );
    return lists.map(({ items }) => items as Summary[]);
  }

  changes(query: ChangesQuery): Promise<ChangesPage> {
    return this.#search(undefined, (inTurn) => inTurn(() => this.#options.reader.call("changes", query)));
  }

  close(): void {
    clearTimeout(this.#idleTimer);
    // No search is the last one now, so none starts the timer again.
    this.#underWay = Infinity;
    this.#options.reader.close();
  }

  async #allPages(query: JournalQuery, read: (query: JournalQuery) => Promise<EntriesPage>): Promise<JournalEntry[]> {
    const entries: JournalEntry[] = [];
    const limit = Math.min(query.limit, MAX_ENTRIES_PER_ANSWER);
    let before = query.before && { logical: query.before.logical, run: query.before.run };
    do {
      const page = await read({ ...query, before, limit: limit - entries.length });
      if (page.skipped) await this.#options.store.call("reportDamage", page.skipped).catch(() => {});
      entries.push(...page.entries);
      before = page.next;
    } while (before);
    return entries;
  }

  #lists(signal: AbortSignal | undefined, begin: (id: number, run: Recorder["run"]) => Promise<Turn>): Promise<List[]> {
    const { reader, recorder } = this.#options;
    return this.#search(signal, async (inTurn) => {
      await recorder.flush();
      const [id, lists] = [this.#nextId++, [] as List[]];
      for (let turn = await inTurn(() => begin(id, recorder.run));;) {
        for (const { index, head, items } of turn.parts) (lists[index] ??= { head, items: [] }).items.push(...items);
        if (turn.done) return lists;
        turn = await inTurn(() => reader.call("resume", id)).catch((error) => {
          reader.call("drop", id).catch(() => {});
          throw error;
        });
      }
    });
  }

  async #search<T>(signal: AbortSignal | undefined, search: (inTurn: InTurn) => Promise<T>): Promise<T> {
    const { disk, reader } = this.#options;
    let isWanted = true;
    try {
      return await disk.read(() => {
        this.#underWay++;
        clearTimeout(this.#idleTimer);
        // One that a stall has given up ends at its next turn.
        return this.#turns.run(signal, (inTurn) => search((step) => inTurn(() => isWanted ? step() : Promise.reject())))
          .finally(() => {
            if (--this.#underWay === 0) this.#idleTimer = setTimeout(() => reader.rest(), IDLE_MS);
          });
      });
    } finally {
      isWanted = false;
    }
  }
}
