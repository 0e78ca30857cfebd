/** Finds entries, newest first. The journal is gone through block by block, so that no statement runs for long. */
import { MessageError, messageOf } from "../../messages/error.ts";
import type { Message } from "../../messages/message.ts";
import { type Database, isCorrupt } from "../database.ts";
import { say } from "../messages.ts";
import type { JournalEntry, JournalQuery } from "../store.ts";
import { entryOf } from "./rows.ts";
import { BLOCK_BITS, type EntryRow } from "./schema.ts";
import {
  BY_KIND,
  BY_TIME,
  type Cursor,
  highestUpTo,
  IN_ORDER,
  INDEXES,
  indexesFor,
  matching,
  runsAt,
  type Stretch,
  timeIn,
} from "./search_sql.ts";

const BLOCK = 2 ** BLOCK_BITS;
const NEWEST: Cursor = { logical: Number.MAX_SAFE_INTEGER, run: "" };
/** A page ends at either, so that the scan thread takes it in within a few milliseconds. */
const PAGE = { entries: 500, characters: 256 * 1024 };

/** What a search has skipped. `rows` are `LOGICAL-RUN`, and none if the damage hides which they are. */
export interface Skipped {
  rows: string[];
  cause: Message;
}

export interface EntriesPage {
  entries: JournalEntry[];
  /** Where to go on, unless the search is done. */
  next?: Cursor;
  skipped?: Skipped;
}

/** All pages at once. */
export function findEntries(database: Database, query: JournalQuery): JournalEntry[] {
  const entries: JournalEntry[] = [];
  for (let { before } = query;;) {
    const page = findPage(database, { ...query, before, limit: query.limit - entries.length });
    entries.push(...page.entries);
    if (!(before = page.next)) return entries;
  }
}

/** What one turn finds, which may be nothing. It throws nothing that would have the file set aside. */
export function findPage(database: Database, query: JournalQuery, { turnMs = Infinity } = {}): EntriesPage {
  if (!(query.limit >= 0)) throw new Error(`a journal query needs a limit of 0 or more, not ${query.limit}`);
  if ([query.fromMs, query.toMs].some(Number.isNaN)) throw new Error("a time in the journal query is not a number");
  if (query.kinds?.length === 0) return { entries: [] };
  try {
    return new PageSearch(database, query).run(performance.now() + turnMs);
  } catch (error) {
    throw isCorrupt(error) ? new MessageError(say.unreadable({ path: database.path, cause: messageOf(error) })) : error;
  }
}

class PageSearch {
  readonly #database: Database;
  readonly #query: JournalQuery;
  readonly #index: string;
  readonly #skipsByTime: boolean;
  #skipped: Skipped | undefined;

  constructor(database: Database, query: JournalQuery) {
    this.#database = database;
    this.#query = query;
    const present = database.prepared(INDEXES).all().map(({ name }) => name);
    this.#index = indexesFor(query).find((index) => present.includes(index))!;
    this.#skipsByTime = (query.fromMs ?? query.toMs) !== undefined && present.includes(BY_TIME);
  }

  run(untilMs: number): EntriesPage {
    const wanted = Math.floor(this.#query.limit);
    const entries: JournalEntry[] = [];
    const page = (next?: Cursor): EntriesPage => ({ entries, next, skipped: this.#skipped });
    let [before, characters] = [this.#query.before ?? NEWEST, 0];
    while (entries.length < wanted) {
      const first = this.#blockBefore(before);
      if (first === undefined || first + BLOCK <= (this.#query.afterLogical ?? -Infinity)) break;
      const limit = Math.min(wanted, PAGE.entries) - entries.length;
      const rows = this.#mayMatch(first) ? this.#rows({ first, before }, limit) : [];
      const start = before;
      for (const row of rows) {
        const entry = this.#unlessDamaged(() => entryOf(row), () => [row]);
        // A damaged index may give a row out of its place, which must not lead the search in a circle.
        if (row.logical < first || !isBefore(row, before)) continue;
        before = { logical: row.logical, run: row.run };
        if (!entry) continue;
        if (entries.push(entry) >= wanted) return page();
        if (entries.length >= PAGE.entries || (characters += row.data.length) >= PAGE.characters) return page(before);
      }
      if (rows.length < limit || before === start) before = { logical: first, run: "" };
      if (performance.now() >= untilMs) return page(before);
    }
    return page();
  }

  /** The first logical time of the next block that has entries. */
  #blockBefore({ logical, run }: Cursor): number | undefined {
    const last = run === "" ? logical - 1 : logical;
    const highest = (index: string) => this.#database.all(highestUpTo(last, index))[0]!;
    const found = (this.#unlessDamaged(() => highest(IN_ORDER)) ?? highest(BY_KIND)).logical;
    return found === null ? undefined : Math.floor(Math.min(found, last) / BLOCK) * BLOCK;
  }

  #mayMatch(first: number): boolean {
    if (!this.#skipsByTime) return true;
    return this.#unlessDamaged(() => this.#database.all(timeIn(first / BLOCK, this.#query)).length > 0) ?? true;
  }

  /** A stretch that does not read is halved, until only the damaged entries are left out. */
  #rows({ first, before }: Stretch, limit: number): EntryRow[] {
    const read = (index: string) => this.#database.all(matching({ ...this.#query, limit }, { first, before, index }));
    const rows = this.#unlessDamaged(() => read(this.#index));
    if (rows) return rows;
    const end = Math.min(before.logical + (before.run === "" ? 0 : 1), first + BLOCK);
    if (end - first <= 1) return this.#unlessDamaged(() => read(IN_ORDER), () => this.#runsAt(first)) ?? [];
    const middle = Math.floor((first + end) / 2);
    const later = this.#rows(
      { first: middle, before: end > before.logical ? before : { logical: end, run: "" } },
      limit,
    );
    if (later.length >= limit) return later;
    return later.concat(this.#rows({ first, before: { logical: middle, run: "" } }, limit - later.length));
  }

  #runsAt(logical: number): Cursor[] {
    return this.#unlessDamaged(() => this.#database.all(runsAt(logical))) ?? [];
  }

  #unlessDamaged<T>(read: () => T, lost: () => Cursor[] = () => []): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!isCorrupt(error)) throw error;
      this.#skipped ??= { rows: [], cause: messageOf(error) };
      this.#skipped.rows.push(...lost().map(({ logical, run }) => `${logical}-${run}`));
    }
  }
}

function isBefore(a: Cursor, b: Cursor): boolean {
  return a.logical < b.logical || (a.logical === b.logical && a.run < b.run);
}
