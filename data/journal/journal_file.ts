import { createHash, randomBytes } from "node:crypto";
import { sql } from "kysely";
import { ARG, Database } from "../database.ts";
import type { Fact, JournalEntry, JournalQuery, Json } from "../store.ts";
import type { Pruned } from "../upkeep.ts";
import { JournalExchange, type Shelves } from "./exchange.ts";
import { LatestValues } from "./latest_values.ts";
import { Pruner } from "./pruner.ts";
import { entryOf, rowOf } from "./rows.ts";
import { type EntryRow, JOURNAL_MIGRATIONS, site } from "./schema.ts";
import { findEntries } from "./search.ts";

const HIGHEST = site.selectFrom("entries").select((row) => row.fn.max<number | null>("logical").as("logical"));
const ADD_ENTRY = site.insertInto("entries")
  .values({ run: ARG, sequence: ARG, logical: ARG, time: ARG, kind: ARG, key: ARG, user: ARG, data: ARG, state: ARG })
  .onConflict((conflict) => conflict.doNothing());
const OFFER_STATE = site.insertInto("state")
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

/** site.sqlite. Its methods are those of `Journal`, and each is on disk when it returns. */
export class JournalFile {
  readonly exchange: JournalExchange;
  /** With a backup, which must not disturb the exchange with the other node. */
  readonly restoring: JournalExchange;
  readonly pruner: Pruner;
  readonly #database: Database;
  readonly #latest: LatestValues;
  readonly #run = randomBytes(8).toString("hex");
  #sequence = 0;

  /** `alone` shuts other programs out, and so needs no room on the disk for an index to share with them. */
  constructor(path: string, { alone = false } = {}) {
    this.#database = new Database(path).closeOnError((database) => {
      if (alone) database.pragma("locking_mode = exclusive");
      database.useWal("full");
      database.verify();
      database.migrate(JOURNAL_MIGRATIONS);
      return database;
    });
    const shelves: Shelves = {
      pruner: this.pruner = new Pruner(this.#database),
      latest: this.#latest = new LatestValues(this.#database, this.#run),
      merge: (row) => {
        const added = this.#add(row);
        return added && row.state ? { ...entryOf(row), won: added === "won" } : undefined;
      },
      putFile: (content) => this.putFile(content),
      file: (hash) => this.file(hash),
    };
    this.exchange = new JournalExchange(this.#database, shelves);
    this.restoring = new JournalExchange(this.#database, shelves);
  }

  *prune(rule: Parameters<Pruner["prune"]>[0]): Generator<void, Pruned> {
    const pruned = yield* this.pruner.prune(rule);
    if (pruned.files > 0) this.exchange.rescanFiles();
    return pruned;
  }

  append(facts: Fact[]): JournalEntry[] {
    const entries = this.#database.transaction(() => {
      const highest = this.#database.prepared(HIGHEST).get()!.logical ?? 0;
      const nowMs = Date.now();
      return facts.map((fact, index) => {
        const place = { run: this.#run, sequence: this.#sequence + index + 1, logical: highest + index + 1 };
        const row = rowOf({ ...fact, ...place, timeMs: fact.timeMs ?? nowMs });
        this.#add(row);
        return entryOf(row);
      });
    });
    this.#sequence += entries.length;
    return entries;
  }

  state(kind: string): JournalEntry[] {
    const query = site.selectFrom("state")
      .innerJoin(
        "entries",
        (join) => join.onRef("entries.run", "=", "state.run").onRef("entries.sequence", "=", "state.sequence"),
      )
      .selectAll("entries").where("state.kind", "=", kind).orderBy("state.key");
    return this.#database.all(query).map(entryOf);
  }

  entries(query: JournalQuery): JournalEntry[] {
    return findEntries(this.#database, query);
  }

  putLatest(values: Record<string, Json | undefined>): void {
    this.#latest.put(values);
  }

  latest(prefix: string): Record<string, Json> {
    return this.#latest.starting(prefix);
  }

  putFile(content: Uint8Array): string {
    const hash = createHash("sha256").update(content).digest("hex");
    this.pruner.want(hash);
    // An empty array is bound as null.
    const values = { hash, content: sql<Uint8Array>`coalesce(${content}, x'')` };
    this.#database.all(site.insertInto("files").values(values).onConflict((conflict) => conflict.doNothing()));
    return hash;
  }

  file(hash: string): Uint8Array | undefined {
    return this.#database.all(site.selectFrom("files").select("content").where("hash", "=", hash))[0]?.content;
  }

  close(): void {
    this.#database.close();
  }

  /** Nothing for an entry that was there already. */
  #add({ run, sequence, logical, time, kind, key, user, data, state }: EntryRow): "won" | "added" | undefined {
    const added = this.#database.prepared(ADD_ENTRY).run(run, sequence, logical, time, kind, key, user, data, state);
    if (!added.changes) return undefined;
    if (!state) return "added";
    const offered = this.#database.prepared(OFFER_STATE).run(
      kind,
      key,
      Number(state === "final"),
      logical,
      run,
      sequence,
    );
    return offered.changes ? "won" : "added";
  }
}
