/** The worker that searches the journal and the history. It only reads, and does one short turn for each call. */
import { join } from "node:path";
import type { Message } from "../messages/message.ts";
import { Database } from "./database.ts";
import { HistoryQueries } from "./history/queries.ts";
import type { Reading } from "./history/tag_hours.ts";
import { type EntriesPage, findPage } from "./journal/search.ts";
import { Sharing } from "./journal/sharing.ts";
import { PausedSearches, type Turn } from "./paused_searches.ts";
import type { ChangesPage, ChangesQuery, JournalQuery, SummaryQuery, TagsQuery } from "./store.ts";
import type { StoreSetup } from "./store_worker.ts";
import { serveRequests } from "./worker_rpc.ts";

const TURN_MS = 20;

type Begin<Query> = { id: number; query: Query & Omit<Reading, "giveWay"> };

export interface SearchApi {
  /** Nothing while the store worker keeps the file to itself. */
  entries(query: JournalQuery): EntriesPage | undefined;
  changes(query: ChangesQuery): ChangesPage;
  /** These two take the first turn of a search, whose answer is a list for each tag. */
  samples(begin: Begin<TagsQuery>): Promise<Turn>;
  summaries(begin: Begin<SummaryQuery>): Promise<Turn>;
  resume(id: number): Promise<Turn>;
  drop(id: number): void;
}

export function serve(): void {
  serveRequests<SearchApi, StoreSetup, Message>((setup, warn) => {
    const queries = new HistoryQueries(join(setup.folder, "history"), warn);
    const sharing = new Sharing(setup.sharing);
    const paused = new PausedSearches(TURN_MS);
    return {
      entries: (query) =>
        sharing.read(() => {
          // Opened for one page, so that it holds up neither a checkpoint nor the file's replacement.
          using database = new Database(join(setup.folder, "site.sqlite"), { readOnly: true });
          return findPage(database, query, { turnMs: TURN_MS });
        }),
      changes: (query) => queries.changes(query),
      samples: ({ id, query }) =>
        paused.begin(
          id,
          async (giveWay) =>
            (await queries.samplesOfTags({ ...query, giveWay })).map(({ samples, ...head }) => ({
              head,
              items: samples,
            })),
        ),
      summaries: ({ id, query }) =>
        paused.begin(
          id,
          async (giveWay) => (await queries.summaries({ ...query, giveWay })).map((items) => ({ items })),
        ),
      resume: (id) => paused.resume(id),
      drop: (id) => paused.drop(id),
    };
  });
}
