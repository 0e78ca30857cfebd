/** The worker that writes the journal. Appends wait behind each of its calls, so all are short. */
import { join } from "node:path";
import type { Message } from "../messages/message.ts";
import { JournalKeeper } from "./journal/journal_keeper.ts";
import { Retention } from "./journal/retention.ts";
import { type EntriesPage, findPage, type Skipped } from "./journal/search.ts";
import { Sharing } from "./journal/sharing.ts";
import type { JournalReplica, Merged } from "./replica.ts";
import type { Journal, JournalQuery } from "./store.ts";
import type { Pruned, PruneRule } from "./upkeep.ts";
import { type Served, serveRequests } from "./worker_rpc.ts";

const TURN_MS = 5;

export interface StoreSetup {
  folder: string;
  /** The memory of the journal's {@link Sharing}. */
  sharing: SharedArrayBuffer;
}

export interface StoreApi extends Served<Omit<Journal, "entries">>, Served<JournalReplica> {
  open(): void;
  entries(query: JournalQuery): EntriesPage;
  reportDamage(skipped: Skipped): void;
  restoreHoldings(): Uint8Array;
  restorePage(bytes: Uint8Array): Merged;
  seeTime(nowMs: number): void;
  prune(rule: PruneRule): Promise<Pruned>;
  check(): void;
  close(): void;
}

export function serve(): void {
  serveRequests<StoreApi, StoreSetup, Message>(({ folder, sharing }, warn) => {
    const journal = new JournalKeeper(join(folder, "site.sqlite"), warn, new Sharing(sharing));
    const retention = new Retention(journal, join(folder, "journal-clock.json"));
    return {
      open: () => journal.use(() => {}),
      append: (facts) => journal.use((file) => file.append(facts)),
      state: (kind) => journal.use((file) => file.state(kind)),
      entries: (query) => journal.use(({ database }) => findPage(database, query, { turnMs: TURN_MS })),
      reportDamage: (skipped) => journal.reportDamage(skipped),
      putLatest: (values) => journal.use((file) => file.putLatest(values)),
      latest: (prefix) => journal.use((file) => file.latest(prefix)),
      putFile: (content) => journal.use((file) => file.putFile(content)),
      file: (hash) => journal.use((file) => file.file(hash)),
      holdings: () => journal.use(({ exchange }) => exchange.holdings()),
      compare: (holdings) => journal.use(({ exchange }) => exchange.compare(holdings)),
      nextPage: () => journal.use(({ exchange }) => exchange.nextPage()),
      takePage: (bytes) => journal.use(({ exchange }) => exchange.takePage(bytes)),
      restoreHoldings: () => journal.use(({ restoring }) => restoring.holdings()),
      restorePage: (bytes) => journal.use(({ restoring }) => restoring.takePage(bytes)),
      seeTime: (nowMs) => void retention.see(nowMs),
      prune: (rule) => retention.prune(rule),
      check: () => journal.check(),
      close: () => journal.close(),
    };
  });
}
