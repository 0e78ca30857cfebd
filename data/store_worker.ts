/** The worker that holds the journal and answers history queries. */
import { join } from "node:path";
import type { Message } from "../messages/message.ts";
import { HistoryQueries } from "./history/queries.ts";
import { JournalKeeper } from "./journal/journal_keeper.ts";
import { Retention } from "./journal/retention.ts";
import type { JournalReplica, Merged } from "./replica.ts";
import type {
  ChangesPage,
  ChangesQuery,
  Journal,
  SampleAnswer,
  SampleQuery,
  Summary,
  SummaryQuery,
  TagsQuery,
} from "./store.ts";
import type { Pruned, PruneRule } from "./upkeep.ts";
import { type Served, serveRequests } from "./worker_rpc.ts";

export interface StoreApi extends Served<Journal>, Served<JournalReplica> {
  open(): void;
  /** `recording` says that the run which the files leave open is this one, and that it is being written. */
  samples(query: SampleQuery & { recording: boolean }): Promise<SampleAnswer>;
  samplesOfTags(query: TagsQuery & { recording: boolean }): Promise<SampleAnswer[]>;
  summaries(query: SummaryQuery & { recording: boolean }): Promise<Summary[][]>;
  changes(query: ChangesQuery): ChangesPage;
  restoreHoldings(): Uint8Array;
  restorePage(bytes: Uint8Array): Merged;
  seeTime(nowMs: number): void;
  prune(rule: PruneRule): Promise<Pruned>;
  close(): void;
}

export function serve(): void {
  serveRequests<StoreApi, string, Message>((folder, warn) => {
    const queries = new HistoryQueries(join(folder, "history"), warn);
    const journal = new JournalKeeper(join(folder, "site.sqlite"), warn);
    const retention = new Retention(journal, join(folder, "journal-clock.json"));
    return {
      open: () => journal.use(() => {}),
      append: (facts) => journal.use((file) => file.append(facts)),
      state: (kind) => journal.use((file) => file.state(kind)),
      entries: (query) => journal.use((file) => file.entries(query)),
      putLatest: (values) => journal.use((file) => file.putLatest(values)),
      latest: (prefix) => journal.use((file) => file.latest(prefix)),
      putFile: (content) => journal.use((file) => file.putFile(content)),
      file: (hash) => journal.use((file) => file.file(hash)),
      holdings: () => journal.use(({ exchange }) => exchange.holdings()),
      compare: (holdings) => journal.use(({ exchange }) => exchange.compare(holdings)),
      nextPage: () => journal.use(({ exchange }) => exchange.nextPage()),
      takePage: (bytes) => journal.use(({ exchange }) => exchange.takePage(bytes)),
      samples: (query) => queries.samples(query),
      samplesOfTags: (query) => queries.samplesOfTags(query),
      summaries: (query) => queries.summaries(query),
      changes: (query) => queries.changes(query),
      restoreHoldings: () => journal.use(({ restoring }) => restoring.holdings()),
      restorePage: (bytes) => journal.use(({ restoring }) => restoring.takePage(bytes)),
      seeTime: (nowMs) => void retention.see(nowMs),
      prune: (rule) => retention.prune(rule),
      close: () => journal.close(),
    };
  });
}
