/** Copies of a data folder's databases: made while they are being written, and read back for a restore. */
import { linkSync, mkdirSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { sql } from "kysely";
import type { Message } from "../messages/message.ts";
import { Database, queryBuilder } from "./database.ts";
import { HistoryExchange } from "./history/exchange.ts";
import { HOUR_MS, hourPath, listHours, listMonths } from "./history/layout.ts";
import { HistoryWriter } from "./history/writer.ts";
import { JournalFile } from "./journal/journal_file.ts";
import type { HistoryRequest } from "./replica.ts";

export const JOURNAL_FILE = "site.sqlite";

/** The history's files, by their paths from the data folder. Hours go first, since purging moves them into months. */
export function* historyFiles(dataFolder: string): Generator<string> {
  const folder = join(dataFolder, "history");
  for (const hourMs of listHours(folder)) yield hourPath("history", hourMs);
  for (const { path } of listMonths(folder)) yield relative(dataFolder, path);
}

/** Writes one moment of a database to a new file. An hour that is open stays marked as open. */
export function copyDatabase(path: string, to: string): void {
  using source = new Database(path, { readOnly: true });
  source.all({ compile: () => sql`vacuum into ${to}`.compile(queryBuilder()) });
  if (source.pragma("journal_mode") !== "wal") return;
  using copy = new Database(to);
  copy.pragma("journal_mode = wal");
}

/** An unpacked backup, as the sending side of replication. */
export class Snapshot implements Disposable {
  readonly journal: JournalFile;
  readonly history: HistoryExchange;
  readonly #writer: HistoryWriter;

  /** Throws if a file is damaged, or of a format that this release cannot read. */
  constructor(folder: string, warn: (message: Message) => void) {
    for (const name of historyFiles(folder)) {
      using database = new Database(join(folder, name));
      database.version();
      database.verify();
    }
    this.#writer = new HistoryWriter(join(folder, "history"), warn);
    // Or the last values would seem to have held ever since the backup.
    this.#writer.endOpenRuns();
    this.#writer.hours.releaseAll();
    this.history = new HistoryExchange(this.#writer.hours);
    this.journal = new JournalFile(join(folder, JOURNAL_FILE));
  }

  /** Gives a data folder the finished files that it lacks. What is left has to be merged. */
  install(dataFolder: string): HistoryRequest[] {
    const { hours } = this.#writer;
    const installed = (path: string): boolean =>
      linkIfAbsent(path, join(dataFolder, "history", relative(hours.folder, path)));
    const request = (hourMs: number): HistoryRequest => ({
      stretch: [hourMs, hourMs + HOUR_MS],
      fromTag: 0,
      takesRows: true,
    });
    const unfinished = listHours(hours.folder).filter((hourMs) => {
      hours.inspect(hourMs);
      return hours.unclosed.has(hourMs) || !installed(hourPath(hours.folder, hourMs));
    });
    const purged = listMonths(hours.folder).filter(({ path }) => !installed(path)).flatMap(({ fromMs, toMs }) =>
      Array.from({ length: (toMs - fromMs) / HOUR_MS }, (_, hour) => request(fromMs + hour * HOUR_MS))
    );
    return [...unfinished.map(request), ...purged.map((each) => ({ ...each, purged: true }))];
  }

  [Symbol.dispose](): void {
    this.journal.close();
  }
}

/** Unlike a rename, a link never replaces a file that the gateway has just made. Not every file system has links. */
function linkIfAbsent(path: string, to: string): boolean {
  try {
    mkdirSync(dirname(to), { recursive: true });
    linkSync(path, to);
    return true;
  } catch {
    return false;
  }
}
