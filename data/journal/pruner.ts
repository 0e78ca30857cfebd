import { sql } from "kysely";
import { ARG, type Database } from "../database.ts";
import type { Pruned, PruneRule } from "../upkeep.ts";
import { site } from "./schema.ts";

const STEP_ROWS = 1000;
const HASH = /[0-9a-f]{64}/g;
const PLACE = sql<number>`rowid`;

const FIRST_TIME = site.selectFrom("entries").select("time").orderBy("logical").limit(sql.lit(1));
const LAST_PLACE = site.selectFrom("entries").select(sql<number | null>`max(rowid)`.as("place"));
const IN_ORDER = site.selectFrom("entries").select(["run", "sequence", "logical", "time", "kind", "key"])
  .select(PLACE.as("place")).where(sql<boolean>`(logical, run) > (?, ?)`).orderBy("logical").orderBy("run")
  .limit(sql.lit(STEP_ROWS));
const LATER_OF_RUN = site.selectFrom("entries").select("sequence").where("run", "=", ARG).where("sequence", ">", ARG)
  .limit(sql.lit(1));
const AS_STATE = site.selectFrom("state").select("key").where("kind", "=", ARG).where("key", "=", ARG)
  .where("run", "=", ARG).where("sequence", "=", ARG);
const DROP_ENTRY = site.deleteFrom("entries").where(PLACE, "=", ARG);
const DATA = site.selectFrom("entries").select(["data", PLACE.as("place")]).where(PLACE, ">", ARG).orderBy(PLACE)
  .limit(sql.lit(STEP_ROWS));
const HASHES = site.selectFrom("files").select("hash");
const DROP_FILE = site.deleteFrom("files").where("hash", "=", ARG);
const DROPPED = site.selectFrom("dropped_files").select("hash");
const NOTE_DROPPED = site.replaceInto("dropped_files").values({ hash: ARG });
const FORGET_DROPPED = site.deleteFrom("dropped_files").where("hash", "=", ARG);

/** The journal's retention, in short steps between other requests. */
export class Pruner {
  readonly #database: Database;
  /** A file is stored before the entry that names it, so one look proves nothing. */
  #unnamed = new Set<string>();
  readonly #isSound: (place: number) => boolean;

  /** `isSound` checks the entry in a row, since the age of a damaged one is not known. */
  constructor(database: Database, isSound: (place: number) => boolean) {
    this.#database = database;
    this.#isSound = isSound;
  }

  firstTimeMs(): number | undefined {
    const time = this.#database.prepared(FIRST_TIME).get()?.time;
    return typeof time === "number" ? time : undefined;
  }

  *prune(rule: Omit<PruneRule, "keepMs"> & { cutoffMs: number }): Generator<void, Pruned> {
    return { entries: yield* this.#dropEntries(rule), files: yield* this.#dropFiles() };
  }

  /** The other node is told that these are held, so that it does not send them back. */
  droppedFiles(): string[] {
    return this.#database.prepared(DROPPED).all().map(({ hash }) => hash);
  }

  /** Notes that the files which a text names are wanted. Gives whether one of them had been dropped. */
  want(text: string): boolean {
    return (text.match(HASH) ?? []).filter((hash) => {
      this.#unnamed.delete(hash);
      return this.#database.prepared(FORGET_DROPPED).run(hash).changes;
    }).length > 0;
  }

  /** Ends at the first young entry: what follows it is young too, whatever a clock that was reset has stamped on it. */
  *#dropEntries(rule: Omit<PruneRule, "keepMs"> & { cutoffMs: number }): Generator<void, number> {
    const database = this.#database;
    let dropped = 0;
    for (let after = { logical: -1, run: "" };;) {
      const rows = database.prepared(IN_ORDER).all(after.logical, after.run);
      const young = rows.findIndex(({ time }) => time >= rule.cutoffMs && time <= rule.nowMs);
      const lastPlace = database.prepared(LAST_PLACE).get()!.place;
      const old = rows.slice(0, young < 0 ? undefined : young).filter(({ kind, key, run, sequence, time, place }) =>
        this.#isSound(place) && time < rule.cutoffMs && !rule.keptKinds.includes(kind) &&
        !rule.keptEndings.some((end) => key.endsWith(end)) &&
        !database.prepared(AS_STATE).get(kind, key, run, sequence) &&
        // Replication goes by each run's last entry, and by row numbers that are never used twice.
        database.prepared(LATER_OF_RUN).get(run, sequence) && place !== lastPlace
      );
      database.transaction(() => old.forEach(({ place }) => database.prepared(DROP_ENTRY).run(place)));
      dropped += old.length;
      if (young >= 0 || rows.length < STEP_ROWS) return dropped;
      after = rows.at(-1)!;
      yield;
    }
  }

  *#dropFiles(): Generator<void, number> {
    const database = this.#database;
    const before = this.#unnamed;
    const unnamed = this.#unnamed = new Set(database.prepared(HASHES).all().map(({ hash }) => hash));
    for (let place = 0; unnamed.size > 0;) {
      const rows = database.prepared(DATA).all(place);
      for (const { data } of rows) for (const hash of String(data).match(HASH) ?? []) unnamed.delete(hash);
      if (rows.length < STEP_ROWS) break;
      place = rows.at(-1)!.place;
      yield;
    }
    const doomed = unnamed.intersection(before);
    database.transaction(() => {
      for (const hash of doomed) {
        database.prepared(DROP_FILE).run(hash);
        database.prepared(NOTE_DROPPED).run(hash);
      }
    });
    return doomed.size;
  }
}
