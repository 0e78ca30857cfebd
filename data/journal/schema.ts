import { type Compilable, type Generated, type RawBuilder, sql } from "kysely";
import { type Database, type Migrations, queryBuilder } from "../database.ts";

export interface EntryRow {
  run: string;
  sequence: number;
  logical: number;
  time: number;
  kind: string;
  key: string;
  user: string | null;
  data: string;
  state: "set" | "final" | null;
  /** Null in a row of a release that kept none. */
  checksum?: number | null;
}

/** Builds queries of site.sqlite. */
export const site = queryBuilder<{
  entries: EntryRow;
  state: { kind: string; key: string; final: number; logical: number; run: string; sequence: number };
  latest: { key: string; value: string; checksum: number | null };
  stamps: { place: Generated<number>; key: string; logical: number; run: string };
  files: { hash: string; content: Uint8Array };
  dropped_files: { hash: string };
  bad_rows: { source: string; content: string };
  marks: { name: string; time: number };
}>();

export const JOURNAL_MIGRATIONS: Migrations = [
  `
create table entries (
  run text not null, sequence integer not null, logical integer not null, time integer not null,
  kind text not null, key text not null, user text, data text not null, state text,
  primary key (run, sequence)
);
create index entries_in_order on entries (logical, run);
create index entries_by_kind on entries (kind, logical, run);
create index entries_by_key on entries (key, logical, run);
create table state (
  kind text not null, key text not null,
  final integer not null, logical integer not null, run text not null, sequence integer not null,
  primary key (kind, key)
) without rowid;
create table latest (key text primary key, value text not null) without rowid;
create table files (hash text primary key, content blob not null);
`,
  `
create table stamps (
  place integer primary key autoincrement, key text not null unique, logical integer not null, run text not null
);
create index stamps_by_run on stamps (run, logical);
insert into stamps (key, logical, run)
  select key, row_number() over (), (select lower(hex(randomblob(8)))) from latest;
`,
  "create table dropped_files (hash text primary key) without rowid;",
  `
alter table entries add checksum integer;
alter table latest add checksum integer;
create table bad_rows (source text not null, content text not null);
create table marks (name text primary key, time integer not null) without rowid;
`,
];

/** A search goes through the journal in blocks of 2 to this power of logical times. */
export const BLOCK_BITS = 10;

const SEARCH_INDEXES = [
  site.schema.createIndex("entries_of_users").ifNotExists().on("entries").columns(["logical", "run", "user"])
    .where("user", "is not", null),
  // Times need not rise with the order of the entries, so this only says which blocks hold a time.
  site.schema.createIndex("entries_by_time").ifNotExists().on("entries")
    .expression(sql`logical >> ${sql.lit(BLOCK_BITS)}, time`),
];

/** These are no part of the format. On a disk with no room for them, searches are slower until the next start. */
export function addSearchIndexes(database: Database): void {
  try {
    for (const index of SEARCH_INDEXES) database.all(index);
  } catch {
    // Whatever is wrong with the file or the disk, the next write reports it.
  }
}

/** A statement that the query builder has no words for. */
export function statement<Row>(text: RawBuilder<Row>): Compilable<Row> {
  return { compile: () => text.compile(site) };
}
