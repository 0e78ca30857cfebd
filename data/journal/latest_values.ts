import { ARG, type Database } from "../database.ts";
import type { Json } from "../store.ts";
import { site } from "./schema.ts";

const PUT = site.replaceInto("latest").values({ key: ARG, value: ARG });
const DELETE = site.deleteFrom("latest").where("key", "=", ARG);
const STAMP = site.selectFrom("stamps").select(["logical", "run"]).where("key", "=", ARG);
const PUT_STAMP = site.replaceInto("stamps").values({ key: ARG, logical: ARG, run: ARG });
const HIGHEST = site.selectFrom("stamps").select((row) => row.fn.max<number | null>("logical").as("logical"));

/** A latest value as it goes to the other node: JSON, or null once it is deleted. */
export interface StampedValue {
  key: string;
  logical: number;
  run: string;
  value: string | null;
}

/** The latest values. Each change is stamped with a logical time, and of two nodes' values the later stamp wins. */
export class LatestValues {
  readonly #database: Database;
  readonly #run: string;
  #highest: number | undefined;

  constructor(database: Database, run: string) {
    this.#database = database;
    this.#run = run;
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
    return Object.fromEntries(this.#database.all(query).map(({ key, value }) => [key, JSON.parse(value)]));
  }

  #raise(logical: number): number {
    return this.#highest = Math.max(logical, this.#highest ?? this.#database.prepared(HIGHEST).get()!.logical ?? 0);
  }

  #store({ key, logical, run, value }: StampedValue): void {
    if (value === null) this.#database.prepared(DELETE).run(key);
    else this.#database.prepared(PUT).run(key, value);
    this.#database.prepared(PUT_STAMP).run(key, logical, run);
  }
}
