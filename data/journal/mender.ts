import { Buffer } from "node:buffer";
import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync } from "node:fs";
import { hostname } from "node:os";
import { sql } from "kysely";
import { messageOf } from "../../messages/error.ts";
import { type Message, plain } from "../../messages/message.ts";
import { worded } from "../../messages/worded.ts";
import { DamageError, Database, FIRST_FOREIGN_VERSION, isCorrupt, isDiskFailure } from "../database.ts";
import type { Fact, Json } from "../store.ts";
import type { BadRow } from "./bad_rows.ts";
import { JournalFile } from "./journal_file.ts";
import { say } from "./messages.ts";
import { DAMAGE_KIND } from "./protected_kinds.ts";
import { JOURNAL_MIGRATIONS, statement } from "./schema.ts";
import { LOST } from "./states.ts";

const MOST_FINDINGS = 100;
const MOST_UNSAVED = 10;
/** What SQLite's check says of a sound page that holds a bad row. */
const OF_A_ROW = /^(NULL|NUMERIC|TEXT) value in |^row not in PRIMARY KEY order/;
const SCHEMA = statement(sql<{ name: string; sql: string }>`select name, sql from sqlite_schema`);

/** The entries that tell of damage. The second says that some key's state may have gone with it. */
export function damageFacts(
  reason: Message,
  { lostState, ...more }: { lostState: boolean } & Record<string, Json | undefined>,
): Fact[] {
  const data = { ...worded("reason", reason), host: hostname(), ...more };
  const told: Fact = { kind: DAMAGE_KIND, key: randomUUID(), data, state: "set" };
  return lostState ? [told, { kind: "journal", key: "damaged", data }] : [told];
}

/** Throws for damage to the header that SQLite would take for a file that is read-only, or of a newer format. */
export function checkHeader(path: string): void {
  const header = Buffer.alloc(100);
  const file = openSync(path, "r");
  try {
    if (readSync(file, header) < header.length) return;
  } catch (error) {
    throw new DamageError(messageOf(error));
  } finally {
    closeSync(file);
  }
  const version = header.readUInt32BE(60);
  const isOneBitOff = JOURNAL_MIGRATIONS.some((_, index) => Number.isInteger(Math.log2((version ^ index + 1) >>> 0)));
  if (header[18]! > 2 || (version >= FIRST_FOREIGN_VERSION && isOneBitOff)) throw new DamageError(say.badHeader);
}

/** Opens site.sqlite with its checks, and takes out and reports the bad rows that its readers meet. */
export class Mender {
  readonly file: JournalFile;
  readonly #warn: (message: Message) => void;
  #hasBadRows = false;

  /** Throws what `isCorrupt` knows if more than rows is damaged. */
  constructor(
    path: string,
    { warn, ...options }: { warn(message: Message): void } & ConstructorParameters<typeof JournalFile>[1],
  ) {
    this.#warn = warn;
    this.file = new JournalFile(path, { ...options, check: (database) => this.#checkPages(database) });
    this.file.database.closeOnError(() => this.#mendAtStart());
  }

  /** Reads every page again. */
  check(): void {
    this.#checkPages(this.file.database);
  }

  /** Deals with what readers have met. What would hold up the appends for long waits for the next start. */
  mend(): void {
    const { file } = this;
    const met = file.badRows.takeMet();
    if (met.length === 0) return;
    const own = met.filter(({ table }) => table !== "elsewhere");
    let lostState = false;
    this.#ifRoom(() => {
      if (own.length === 0) return;
      // First, so that a crash cannot leave a hole that nobody knows of.
      file.marks.set("holes");
      const left = own.filter((row) => row.table !== "state" && !this.#tryToRemove(row));
      if (left.length > 0) file.marks.set("scrub");
      if (own.some(({ table }) => table === "entries" || table === "state")) lostState = this.#mendStates().lost > 0;
      file.storeProtection();
    });
    const rows = own.filter(({ table }) => table !== "pages").length;
    if (rows > 0) this.#report(say.badRows({ rows }), { lostState });
    if (rows < own.length) this.#report(say.badPages, { lostState: false });
    if (own.length < met.length) this.#report(say.badRowsSent({ rows: met.length - own.length }), { lostState: false });
    if (own.length > 0) file.exchange.forget();
  }

  #checkPages(database: Database): void {
    const findings = database.findings(`quick_check(${MOST_FINDINGS})`);
    const grave = findings.find((finding) => !OF_A_ROW.test(finding));
    if (grave) throw new DamageError(plain(grave));
    this.#hasBadRows = findings.length > 0;
    const version = database.version();
    if (version > JOURNAL_MIGRATIONS.length) return;
    using model = new Database(":memory:");
    model.migrate(JOURNAL_MIGRATIONS.slice(0, Math.max(0, version)));
    const found = new Map(database.all(SCHEMA).map(({ name, sql }) => [name, sql]));
    const isAsMade = model.all(SCHEMA).every(({ name, sql }) => found.get(name) === sql);
    if (!isAsMade || (version <= 0 && found.size > 0)) throw new DamageError(say.badSchema);
  }

  #mendAtStart(): void {
    const { file, file: { badRows, marks, values } } = this;
    const scrubs = this.#hasBadRows || marks.has("scrub");
    if (scrubs) badRows.checkEveryEntry();
    const unmatched = file.states.unmatched();
    for (const row of unmatched) badRows.checkNamed(row);
    const met = badRows.takeMet();
    let [rows, lostState, missing] = [met.length, false, 0];
    if (met.some(({ table }) => table === "pages")) throw new DamageError(say.badIndex);
    this.#ifRoom(() => {
      if (rows + unmatched.length > 0) marks.set("holes");
      const left = met.filter((row) => !this.#tryToRemove(row));
      if (left.length > 0) badRows.forceOut(left);
      for (const row of scrubs || values.hasStrays() ? values.scrub() : []) {
        marks.set("holes");
        badRows.keep("latest", row);
        rows++;
      }
      if (met.length + unmatched.length > 0) {
        const { wrong, lost } = this.#mendStates();
        [rows, lostState] = [Math.max(rows, wrong), lost > 0];
        if (file.states.unmatched().length > 0) throw new DamageError(say.badIndex);
      }
      if ((missing = file.storeProtection()) > 0) marks.set("holes");
      if (!scrubs) return;
      const [finding] = file.database.findings("integrity_check(1)");
      if (finding) throw new DamageError(plain(finding));
      marks.clear("scrub");
    });
    if (rows > 0) this.#report(say.badRows({ rows }), { lostState });
    else if (missing > 0) this.#report(say.latestEntriesLost, { lostState: true });
  }

  #tryToRemove(row: BadRow): boolean {
    try {
      return this.file.badRows.remove(row);
    } catch (error) {
      if (isCorrupt(error)) return false;
      throw error;
    }
  }

  #mendStates(): { wrong: number; lost: number } {
    const { states } = this.file;
    const unmatched = states.unmatched();
    const lost = unmatched.filter((row) => states.corrected(row)?.sequence === LOST).length;
    if (unmatched.length > 0) states.mend(unmatched);
    this.file.raiseFloor();
    return { wrong: unmatched.length, lost };
  }

  #report(reason: Message, { lostState }: { lostState: boolean }): void {
    this.#warn(say.damaged({ path: this.file.database.path, cause: reason }));
    const facts = damageFacts(reason, { lostState });
    if (this.#ifRoom(() => this.file.append(facts)) || this.file.unsavedDamage.length >= MOST_UNSAVED) return;
    this.file.unsavedDamage.push({ ...facts[0]!, run: "", sequence: LOST, logical: 0, timeMs: Date.now() });
  }

  /** On a full disk a bad row stays, and is skipped. Gives whether the work was done. */
  #ifRoom(work: () => unknown): boolean {
    try {
      work();
      return true;
    } catch (error) {
      if (isDiskFailure(error)) return false;
      throw error;
    }
  }
}
