import { sql } from "kysely";
import { ARG, type Database } from "../database.ts";
import { isSoundEntry } from "./rows.ts";
import { type EntryRow, site, statement } from "./schema.ts";

/**
 * `id` is the row number of an entry or a file, and the key of a value. `elsewhere` is the other node's file or a
 * backup, and `pages` is any part of this file that did not read as rows.
 */
export interface BadRow {
  table: "entries" | "files" | "latest" | "state" | "elsewhere" | "pages";
  id: string | number;
}

const STEP_ROWS = 5000;
/** Bounds the memory for rows that are told of and still there. Beyond it they are skipped without a word. */
const MAX_TOLD = 10_000;
const PLACE = sql<number>`rowid`;
const ENTRY = site.selectFrom("entries").selectAll().where(PLACE, "=", ARG);
const ENTRIES = site.selectFrom("entries").selectAll().select(PLACE.as("place")).where(PLACE, ">", ARG).orderBy(PLACE)
  .limit(sql.lit(STEP_ROWS));
const PLACES = site.selectFrom("entries").select(PLACE.as("place")).where("logical", "=", ARG).where("run", "=", ARG);
const NAMED = site.selectFrom("entries").select(PLACE.as("place")).where("run", "=", ARG).where("sequence", "=", ARG);
const VALUE = site.selectFrom("latest").selectAll().where("key", "=", ARG);
const KEEP = site.insertInto("bad_rows").values({ source: ARG, content: ARG });

/** The damaged rows that readers have met and skipped, and their way into the table `bad_rows`. */
export class BadRows {
  readonly #database: Database;
  readonly #told = new Set<string>();
  readonly #met: BadRow[] = [];

  constructor(database: Database) {
    this.#database = database;
  }

  meet(row: BadRow): void {
    if (this.#told.has(nameOf(row)) || this.#told.size >= MAX_TOLD) return;
    this.#told.add(nameOf(row));
    this.#met.push(row);
  }

  /** Those that were met for the first time since the last call. */
  takeMet(): BadRow[] {
    return this.#met.splice(0);
  }

  /** Whether the entry in a row is sound. */
  checkEntry(place: number): boolean {
    const row = this.#database.prepared(ENTRY).get(place);
    if (row && isSoundEntry(row)) return true;
    this.meet(row ? { table: "entries", id: place } : { table: "pages", id: "" });
    return false;
  }

  /** Looks at an entry that a search could not read. If its row is sound, the index is at fault. */
  checkFound({ logical, run }: Pick<EntryRow, "logical" | "run">): void {
    const places = this.#database.prepared(PLACES).all(logical, run);
    const wasTaken = places.length === 0 && this.#told.has(`${logical}-${run}`);
    if (!wasTaken && places.every(({ place }) => this.checkEntry(place))) this.meet({ table: "pages", id: "" });
    if (this.#told.size < MAX_TOLD) this.#told.add(`${logical}-${run}`);
  }

  /** Looks at the entry that a state row names. */
  checkNamed({ run, sequence }: Pick<EntryRow, "run" | "sequence">): void {
    for (const { place } of this.#database.prepared(NAMED).all(run, sequence)) this.checkEntry(place);
  }

  checkEveryEntry(): void {
    for (let after = -Infinity;;) {
      const rows = this.#database.prepared(ENTRIES).all(after);
      for (const row of rows) if (!isSoundEntry(row)) this.meet({ table: "entries", id: row.place });
      if (rows.length < STEP_ROWS) return;
      after = rows.at(-1)!.place;
    }
  }

  /** Moves a row out of its table. Throws, or gives false, if its key is damaged, so that an index does not list it. */
  remove(row: BadRow): boolean {
    const [database, { table, id }] = [this.#database, row];
    const removed = database.transaction(() => {
      if (table === "latest") {
        this.keep(table, database.prepared(VALUE).get(id) ?? { key: id });
        // With its stamp left, the value would go to the other node as deleted.
        const stamps = database.all(site.deleteFrom("stamps").where("key", "=", id as string).returning("key"));
        database.all(site.deleteFrom("latest").where("key", "=", id as string));
        return stamps.length > 0;
      }
      if (table !== "entries" && table !== "files") return false;
      const [content] = database.all(site.deleteFrom(table).where(PLACE, "=", id as number).returningAll());
      this.keep(table, table === "files" ? { hash: (content as { hash?: string })?.hash } : content ?? {});
      return true;
    });
    if (removed) this.#told.delete(nameOf(row));
    return removed;
  }

  /** As {@link remove} for rows that an index does not list. It builds their tables' indexes anew, which takes long. */
  forceOut(rows: BadRow[]): void {
    const database = this.#database;
    database.pragma("writable_schema = on");
    try {
      database.transaction(() => {
        for (const row of rows) this.remove(row);
        for (const table of new Set(rows.map(({ table }) => table))) {
          database.all(statement(sql`reindex ${sql.table(table)}`));
        }
      });
    } finally {
      database.pragma("writable_schema = off");
    }
  }

  /** Keeps what a damaged row held, for whoever wants to look. */
  keep(table: string, row: object): void {
    this.#database.prepared(KEEP).run(table, JSON.stringify(row));
  }
}

function nameOf({ table, id }: BadRow): string {
  return `${table} ${id}`;
}
