import { sql } from "kysely";
import { ARG, type Database } from "../database.ts";
import { isCount, isSoundEntry, MAX_COUNT } from "./rows.ts";
import { type EntryRow, site } from "./schema.ts";

/** Names the winning entry of a key. */
export type StateRow = Pick<EntryRow, "kind" | "key" | "logical" | "run" | "sequence"> & { final: number };

/**
 * The sequence in a state row whose entry is lost. The row keeps its rank, so that no older entry becomes the state
 * again, and the entry itself outranks it if it comes back.
 */
export const LOST = 0;

const FIELDS = ["kind", "key", "final", "logical", "run", "sequence"] as const;
const OFFER = site.insertInto("state")
  .values({ kind: ARG, key: ARG, final: ARG, logical: ARG, run: ARG, sequence: ARG })
  .onConflict((conflict) =>
    conflict.columns(["kind", "key"]).doUpdateSet((row) => ({
      final: row.ref("excluded.final"),
      logical: row.ref("excluded.logical"),
      run: row.ref("excluded.run"),
      sequence: row.ref("excluded.sequence"),
    })).where(
      sql<boolean>`(excluded.final, excluded.logical, excluded.run, excluded.sequence)
        > (final, logical, run, sequence)`,
    )
  );
const ALL = site.selectFrom("state").selectAll();
const OF_KIND = ALL.where("kind", "=", ARG);
const WINNERS = site.selectFrom("state")
  .leftJoin(
    "entries",
    (join) => join.onRef("entries.run", "=", "state.run").onRef("entries.sequence", "=", "state.sequence"),
  )
  .selectAll("entries").select(sql<number | null>`entries.rowid`.as("place"))
  .select(["state.key as stateKey", "state.final", "state.sequence as stateSequence"])
  .where("state.kind", "=", ARG).orderBy("state.key");
const UNMATCHED = ALL.where(
  sql<boolean>`sequence is not ${sql.lit(LOST)} and not exists (
    select 1 from entries e where e.run = state.run and e.sequence = state.sequence and e.kind = state.kind
      and e.key = state.key and e.logical = state.logical and (e.state = 'final') = state.final)`,
);
const NEAR = site.selectFrom("entries").selectAll()
  .where(sql<boolean>`(run = ? and sequence = ?) or (key = ? and logical = ?)`);
const HIGHEST_LOST = site.selectFrom("state").select(sql<number | null>`max(logical)`.as("logical"))
  .where("sequence", "=", sql.lit(LOST)).where("logical", "<=", sql.lit(MAX_COUNT));

export function stateRowOf({ kind, key, state, logical, run, sequence }: EntryRow): StateRow {
  return { kind, key, final: Number(state === "final"), logical, run, sequence };
}

/** What stands in for the lost entry of a state row. */
export function lostEntryOf({ kind, key, final, logical, run }: StateRow): EntryRow {
  const state = final ? "final" : "set";
  return { run, sequence: LOST, logical, time: Date.now(), kind, key, user: null, data: "null", state };
}

export function isStateRow({ kind, key, final, logical, run, sequence }: StateRow): boolean {
  return [kind, key, run].every((text) => typeof text === "string") && [logical, sequence].every(isCount) &&
    (final === 0 || final === 1);
}

export function outranks(a: StateRow, b: StateRow): boolean {
  const field = (["final", "logical", "run", "sequence"] as const).find((name) => a[name] !== b[name]);
  return field !== undefined && a[field] > b[field];
}

/** The table `state`. It follows from the entries, so a damaged row of it can be made again. */
export class States {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  /** Gives whether it won. */
  offer(row: StateRow): boolean {
    return this.#database.prepared(OFFER).run(...FIELDS.map((name) => row[name])).changes > 0;
  }

  rowsOf(kind: string): StateRow[] {
    return this.#database.prepared(OF_KIND).all(kind);
  }

  /** Each key's state row, joined to what it names. `place` is null if that is not there. */
  winners(kind: string): { key: string; final: number; isLost: boolean; place: number | null; entry: EntryRow }[] {
    return this.#database.prepared(WINNERS).all(kind).map(({ stateKey, final, stateSequence, place, ...entry }) => (
      { key: stateKey, final, isLost: stateSequence === LOST, place, entry: entry as EntryRow }
    ));
  }

  /** A new entry must outrank the lost ones too. */
  highestLost(): number {
    return this.#database.prepared(HIGHEST_LOST).get()!.logical ?? 0;
  }

  /** The rows that differ from the entry that they name, or name none. */
  unmatched(): StateRow[] {
    return this.#database.prepared(UNMATCHED).all();
  }

  /** The sound entry that a row names, even if one of the row's fields is damaged. */
  entryOf(row: StateRow): EntryRow | undefined {
    return this.#database.prepared(NEAR).all(row.run, row.sequence, row.key, row.logical).find((entry) => {
      const right = stateRowOf(entry);
      return entry.state && isSoundEntry(entry) && FIELDS.filter((name) => right[name] !== row[name]).length <= 1;
    });
  }

  /** What a row should be: that of its entry, or else a lost one. */
  corrected(row: StateRow): StateRow | undefined {
    const entry = this.entryOf(row);
    return entry ? stateRowOf(entry) : isStateRow(row) ? { ...row, sequence: LOST } : undefined;
  }

  /** Corrects these rows. The whole table is written anew, since a row with a damaged key is not found by it. */
  mend(unmatched: StateRow[]): void {
    const nameOf = (row: StateRow): string => JSON.stringify(FIELDS.map((name) => row[name]));
    const wrong = new Set(unmatched.map(nameOf));
    this.#database.transaction(() => {
      const rows = this.#database.prepared(ALL).all()
        .flatMap((row) => wrong.has(nameOf(row)) || !isStateRow(row) ? this.corrected(row) ?? [] : row);
      this.#database.all(site.deleteFrom("state"));
      for (const row of rows) this.offer(row);
    });
  }
}
