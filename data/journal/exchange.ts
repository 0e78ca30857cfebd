import { Buffer } from "node:buffer";
import { sql } from "kysely";
import { MessageError } from "../../messages/error.ts";
import type { Message } from "../../messages/message.ts";
import { ARG, type Database } from "../database.ts";
import { packJson, unpackJson } from "../json_bytes.ts";
import { say } from "../messages.ts";
import type { JournalPage, Merged } from "../replica.ts";
import type { LatestValues, StampedValue } from "./latest_values.ts";
import type { Pruner } from "./pruner.ts";
import { type EntryRow, site } from "./schema.ts";

/** The error of a page that names a pruned file. Starting over from `holdings` brings the file back. */
export const FILE_WANTED_AGAIN: Message = say.fileWantedAgain;

const PAGE_ROWS = 500;
/** A page is about this long at most, so that live values never wait long behind one. */
const PAGE_BYTES = 256 * 1024;

const PLACE = sql<number>`rowid`;
const RUNS = site.selectFrom("entries").select(["run", sql<number>`max(sequence)`.as("last")]).groupBy("run");
const STAMP_RUNS = site.selectFrom("stamps").select(["run", sql<number>`max(logical)`.as("last")]).groupBy("run");
const ENTRY_AFTER = site.selectFrom("entries").select(PLACE.as("place")).where("run", "=", ARG)
  .where("sequence", ">", ARG).orderBy("sequence").limit(sql.lit(1));
const STAMP_AFTER = site.selectFrom("stamps").select("place").where("run", "=", ARG).where("logical", ">", ARG)
  .orderBy("logical").orderBy("place").limit(sql.lit(1));
const LAST_ENTRY = site.selectFrom("entries").select(sql<number | null>`max(rowid)`.as("place"));
const LAST_STAMP = site.selectFrom("stamps").select(sql<number | null>`max(place)`.as("place"));
const ENTRIES = site.selectFrom("entries").selectAll().select(PLACE.as("place")).where(PLACE, ">", ARG).orderBy(PLACE)
  .limit(sql.lit(PAGE_ROWS));
const VALUES = site.selectFrom("stamps").leftJoin("latest", "latest.key", "stamps.key").selectAll("stamps")
  .select(["value", "checksum"]).where("place", ">", ARG).orderBy("place").limit(sql.lit(PAGE_ROWS));
const HASHES = site.selectFrom("files").select(["hash", PLACE.as("place")]).where(PLACE, ">", ARG).orderBy(PLACE);

/** A run's entries and stamps always travel in order, so the last of each run says what a node holds. */
interface Holdings {
  entries: Record<string, number>;
  values: Record<string, number>;
  files: string[];
  /** Damage has left holes, so it claims no entries or values, and wants to be told when it has had them all. */
  refill?: true;
}

export interface Refilled {
  /** From when the sender's journal is known to have every change of the read-only switch. */
  sureSinceMs?: number;
}

interface Page {
  entries?: EntryRow[];
  values?: StampedValue[];
  /** The page's tail is the next part of a file. */
  file?: { first: boolean; last: boolean };
  /** It ends a refill. */
  refilled?: Refilled;
}

/** What the other node holds, and how far this one has looked through its own rows for more. */
interface Progress {
  entries: Map<string, number>;
  values: Map<string, number>;
  files: Set<string>;
  places: { entries: number; values: number; files: number };
  unsent?: Uint8Array;
  refill?: boolean;
}

/** What the exchange needs of its file. */
export interface Shelves {
  latest: LatestValues;
  pruner: Pick<Pruner, "droppedFiles" | "want">;
  /** Stores the entries, and does `also` in the same transaction. Gives the new state entries. */
  merge(rows: EntryRow[], options: { also(): void; refilled?: Refilled }): Merged["entries"];
  /** Whether the entry at that place may go to another file. */
  isFitToSend(row: EntryRow, place: number): boolean;
  hasHoles(): boolean;
  refilled(): Refilled;
  putFile(content: Uint8Array): string;
  file(hash: string): Uint8Array | undefined;
}

/** One file's side of `JournalReplica`. Files go before the entries that name them. */
export class JournalExchange {
  readonly #database: Database;
  readonly #shelves: Shelves;
  #progress: Progress | undefined;
  /** Set once the other node has been told what this file holds. */
  #fileParts: Uint8Array[] | undefined;

  constructor(database: Database, shelves: Shelves) {
    this.#database = database;
    this.#shelves = shelves;
  }

  holdings(): Uint8Array {
    const lastOf = (query: typeof RUNS | typeof STAMP_RUNS): Record<string, number> =>
      Object.fromEntries(this.#database.prepared(query).all().map(({ run, last }) => [run, last]));
    const files = this.#database.prepared(HASHES).all(0).map(({ hash }) => hash)
      .concat(this.#shelves.pruner.droppedFiles());
    this.#fileParts = [];
    if (this.#shelves.hasHoles()) return packJson({ entries: {}, values: {}, files, refill: true } satisfies Holdings);
    return packJson({ entries: lastOf(RUNS), values: lastOf(STAMP_RUNS), files } satisfies Holdings);
  }

  compare(holdings: Uint8Array): void {
    const database = this.#database;
    const theirs = unpackJson<Holdings>(holdings).value;
    const [entries, values] = [new Map(Object.entries(theirs.entries)), new Map(Object.entries(theirs.values))];
    const places = {
      entries: database.prepared(RUNS).all()
        .map(({ run }) => database.prepared(ENTRY_AFTER).get(run, entries.get(run) ?? -1))
        .reduce(beforeEarliest, database.prepared(LAST_ENTRY).get()!.place ?? 0),
      values: database.prepared(STAMP_RUNS).all()
        .map(({ run }) => database.prepared(STAMP_AFTER).get(run, values.get(run) ?? -1))
        .reduce(beforeEarliest, database.prepared(LAST_STAMP).get()!.place ?? 0),
      files: 0,
    };
    this.#progress = { entries, values, files: new Set(theirs.files), places, refill: theirs.refill };
  }

  nextPage(): JournalPage {
    const progress = this.#progress ?? startOver();
    const bytes = this.#nextFilePart(progress);
    if (bytes) return { bytes, last: false };
    const [entries, values] = [this.#nextEntries(progress), this.#nextValues(progress)];
    const page: Page = { entries: entries.rows, values: values.rows };
    const last = entries.last && values.last;
    if (last && progress.refill) [page.refilled, progress.refill] = [this.#shelves.refilled(), false];
    const isEmpty = entries.rows.length + values.rows.length === 0 && !page.refilled;
    return { bytes: isEmpty ? undefined : packJson(page), last };
  }

  takePage(bytes: Uint8Array): Merged {
    const { latest, merge, putFile, pruner } = this.#shelves;
    const parts = this.#fileParts ?? startOver();
    const { value: { entries = [], values: sent = [], file, refilled }, tail } = unpackJson<Page>(bytes);
    // A release that checks no rows passes its damaged ones on.
    const values = sent.filter((value) => latest.isFitToTake(value));
    if (entries.filter(({ data }) => pruner.want(String(data))).length > 0) throw new MessageError(FILE_WANTED_AGAIN);
    if (file?.first) parts.length = 0;
    if (file) parts.push(tail);
    if (file?.last) {
      const hash = putFile(Buffer.concat(parts.splice(0)));
      this.#progress?.files.add(hash);
    }
    const keys: string[] = [];
    const also = (): void => values.forEach((value) => latest.offer(value) && keys.push(value.key));
    const merged = {
      entries: merge(entries, { also, refilled }),
      keys,
      offered: values.flatMap(({ key, value }): Merged["offered"] => value === null ? [] : [[key, value]]),
    };
    // What came from the other node is not sent back. One that has holes may lack what went before it in its run.
    if (this.#progress?.refill) return merged;
    for (const { run, sequence } of entries) raise(this.#progress?.entries, [run, sequence]);
    for (const { run, logical } of values) raise(this.#progress?.values, [run, logical]);
    return merged;
  }

  /** Has both nodes compare anew, since this one no longer holds what it said. */
  forget(): void {
    this.#progress = this.#fileParts = undefined;
  }

  /** Call it once files have been deleted, since their row numbers may then be used again. */
  rescanFiles(): void {
    if (this.#progress) this.#progress.places.files = 0;
  }

  #nextFilePart(progress: Progress): Uint8Array | undefined {
    const first = !progress.unsent;
    for (const { hash, place } of first ? this.#database.prepared(HASHES).all(progress.places.files) : []) {
      progress.places.files = place;
      if (progress.files.has(hash)) continue;
      progress.files.add(hash);
      progress.unsent = this.#shelves.file(hash);
      if (progress.unsent) break;
    }
    const { unsent } = progress;
    if (!unsent) return undefined;
    const last = unsent.length <= PAGE_BYTES;
    progress.unsent = last ? undefined : unsent.subarray(PAGE_BYTES);
    return packJson({ file: { first, last } } satisfies Page, unsent.subarray(0, PAGE_BYTES));
  }

  #nextEntries({ entries: theirs, places }: Progress): { rows: EntryRow[]; last: boolean } {
    const found = this.#database.prepared(ENTRIES).all(places.entries);
    const rows: EntryRow[] = [];
    let size = 0;
    for (const { place, ...row } of found) {
      if (size > PAGE_BYTES) return { rows, last: false };
      places.entries = place;
      if (row.sequence <= (theirs.get(row.run) ?? -1) || !this.#shelves.isFitToSend(row, place)) continue;
      rows.push(row);
      size += row.data.length;
    }
    return { rows, last: found.length < PAGE_ROWS };
  }

  /** Values that were stored together stay in one page. */
  #nextValues({ values: theirs, places }: Progress): { rows: StampedValue[]; last: boolean } {
    const rows: StampedValue[] = [];
    let before: StampedValue | undefined;
    for (let looked = 0;;) {
      const found = this.#database.prepared(VALUES).all(places.values);
      for (const { place, checksum, ...row } of found) {
        const together = row.run === before?.run && row.logical === before.logical;
        if (++looked > PAGE_ROWS && !together) return { rows, last: false };
        [places.values, before] = [place, row];
        const isNews = row.logical > (theirs.get(row.run) ?? -1);
        if (isNews && this.#shelves.latest.isFitToSend(row, checksum)) rows.push(row);
      }
      if (found.length < PAGE_ROWS) return { rows, last: true };
    }
  }
}

function beforeEarliest(place: number, row: { place: number } | undefined): number {
  return Math.min(place, (row?.place ?? Infinity) - 1);
}

function raise(lasts: Map<string, number> | undefined, [run, last]: [string, number]): void {
  lasts?.set(run, Math.max(last, lasts.get(run) ?? last));
}

function startOver(): never {
  throw new MessageError(say.journalReopened);
}
