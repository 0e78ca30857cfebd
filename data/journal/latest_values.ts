import { sql } from "kysely";
import { ARG, type Database } from "../database.ts";
import type { Json } from "../store.ts";
import { checksumOf, isCount, MAX_COUNT, valueOf } from "./rows.ts";
import { site } from "./schema.ts";

const PUT = site.replaceInto("latest").values({ key: ARG, value: ARG, checksum: ARG });
const DELETE = site.deleteFrom("latest").where("key", "=", ARG);
const STAMP = site.selectFrom("stamps").select(["logical", "run"]).where("key", "=", ARG);
const PUT_STAMP = site.replaceInto("stamps").values({ key: ARG, logical: ARG, run: ARG });
const HIGHEST = site.selectFrom("stamps").select((row) => row.fn.max<number | null>("logical").as("logical"))
  .where("logical", "<=", sql.lit(MAX_COUNT));
const UNSTAMPED = site.selectFrom("latest").selectAll().where("key", "not in", site.selectFrom("stamps").select("key"));

/** A latest value as it goes to the other node: JSON, or null once it is deleted. */
export interface StampedValue {
  key: string;
  logical: number;
  run: string;
  value: string | null;
}

export function isSoundStamp({ key, logical, run }: Omit<StampedValue, "value">): boolean {
  return typeof key === "string" && typeof run === "string" && isCount(logical);
}

/** The latest values. Each change is stamped with a logical time, and of two nodes' values the later stamp wins. */
export class LatestValues {
  readonly #database: Database;
  readonly #run: string;
  readonly #meetBad: (key: string, from: "here" | "elsewhere") => void;
  #highest: number | undefined;

  /** `meetBad` is told the key of each damaged value that is skipped. */
  constructor(
    database: Database,
    { run, meetBad }: { run: string; meetBad(key: string, from: "here" | "elsewhere"): void },
  ) {
    this.#database = database;
    this.#run = run;
    this.#meetBad = meetBad;
  }

  /** Values that are stored together share a stamp, so they win or lose together. */
  put(values: Record<string, Json | undefined>): void {
    const logical = this.#raise(0) + 1;
    this.#database.transaction(() => {
      for (const [key, value] of Object.entries(values)) {
        this.#store({ key, logical, run: this.#run, value: value === undefined ? null : JSON.stringify(value) });
      }
    });
    this.#raise(logical);
  }

  /** Takes in the other node's value, and gives whether it won. */
  offer(theirs: StampedValue): boolean {
    this.#raise(theirs.logical);
    const ours = this.#database.prepared(STAMP).get(theirs.key);
    const wins = !ours || theirs.logical > ours.logical || (theirs.logical === ours.logical && theirs.run > ours.run);
    if (wins) this.#store(theirs);
    return wins;
  }

  starting(prefix: string): Record<string, Json> {
    const query = site.selectFrom("latest").selectAll()
      .where("key", ">=", prefix).where("key", "<", `${prefix}\u{10ffff}`);
    return Object.fromEntries(
      this.#database.all(query).flatMap((row) => {
        const value = valueOf(row);
        if (value === undefined) this.#meetBad(row.key, "here");
        return value === undefined ? [] : [[row.key, value]];
      }),
    );
  }

  isFitToSend(stamped: StampedValue, checksum: number | null): boolean {
    if (isSound(stamped, checksum)) return true;
    this.#meetBad(stamped.key, "here");
    return false;
  }

  isFitToTake(stamped: StampedValue): boolean {
    if (isSound(stamped, null)) return true;
    this.#meetBad(stamped.key, "elsewhere");
    return false;
  }

  /** A value with a damaged key is met by no search for it, but it has no stamp either. */
  hasStrays(): boolean {
    return this.#database.prepared(UNSTAMPED).all().some((row) => valueOf(row) === undefined);
  }

  /** Writes the table anew without its damaged rows, which it gives. A key that has lost its value has no stamp left. */
  scrub(): object[] {
    const database = this.#database;
    return database.transaction(() => {
      const rows = database.all(site.selectFrom("latest").selectAll());
      const { sound = [], bad = [] } = Object.groupBy(rows, (row) => valueOf(row) === undefined ? "bad" : "sound");
      database.all(site.deleteFrom("latest"));
      for (const { key, value, checksum } of sound) database.prepared(PUT).run(key, value, checksum);
      if (bad.length > 0) {
        database.all(site.deleteFrom("stamps").where("key", "not in", site.selectFrom("latest").select("key")));
      }
      return bad;
    });
  }

  #raise(logical: number): number {
    return this.#highest = Math.max(logical, this.#highest ?? this.#database.prepared(HIGHEST).get()!.logical ?? 0);
  }

  #store({ key, logical, run, value }: StampedValue): void {
    if (value === null) this.#database.prepared(DELETE).run(key);
    else this.#database.prepared(PUT).run(key, value, checksumOf([key, value]));
    this.#database.prepared(PUT_STAMP).run(key, logical, run);
  }
}

function isSound(stamped: StampedValue, checksum: number | null): boolean {
  return isSoundStamp(stamped) && (stamped.value === null || valueOf({ ...stamped, checksum }) !== undefined);
}
