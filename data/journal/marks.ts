import { ARG, type Database } from "../database.ts";
import { site } from "./schema.ts";

/**
 * - `holes`: rows are lost, so the other node must send all that it has.
 * - `scrub`: damage was met that takes long to mend, and waits for the next start.
 * - `doubt`: it is not known whether the site was read-only.
 */
type Mark = "holes" | "scrub" | "doubt";

const TIME = site.selectFrom("marks").select("time").where("name", "=", ARG);
const SET = site.insertInto("marks").values({ name: ARG, time: ARG }).onConflict((conflict) => conflict.doNothing());
const CLEAR = site.deleteFrom("marks").where("name", "=", ARG);

/** What damage has left to do in this one file. Unlike entries, marks do not go to the other node. */
export class Marks {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  sinceMs(mark: Mark): number | undefined {
    const row = this.#database.prepared(TIME).get(mark);
    return row && (Number(row.time) || 0);
  }

  has(mark: Mark): boolean {
    return this.sinceMs(mark) !== undefined;
  }

  set(mark: Mark, timeMs: number = Date.now()): void {
    this.#database.prepared(SET).run(mark, timeMs);
  }

  clear(mark: Mark): void {
    this.#database.prepared(CLEAR).run(mark);
  }
}
