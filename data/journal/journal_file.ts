import { randomBytes } from "node:crypto";
import { sql } from "kysely";
import { ARG, Database } from "../database.ts";
import type { Merged } from "../replica.ts";
import type { Fact, JournalEntry, JournalQuery, Json } from "../store.ts";
import type { Pruned } from "../upkeep.ts";
import { BadRows } from "./bad_rows.ts";
import { JournalExchange, type Refilled, type Shelves } from "./exchange.ts";
import { LatestValues } from "./latest_values.ts";
import { Marks } from "./marks.ts";
import { DAMAGE_KIND, PROTECTED_KINDS, READ_ONLY_KIND } from "./protected_kinds.ts";
import { Protection } from "./protection.ts";
import { Pruner } from "./pruner.ts";
import { entryOf, hashOfFile, isSoundEntry, MAX_COUNT, rowOf, sealed } from "./rows.ts";
import { addSearchIndexes, type EntryRow, JOURNAL_MIGRATIONS, site } from "./schema.ts";
import { findEntries } from "./search.ts";
import { isStateRow, LOST, lostEntryOf, stateRowOf, States } from "./states.ts";

const PLACE = sql<number>`rowid`.as("place");
const HIGHEST = site.selectFrom("entries").select((row) => row.fn.max<number | null>("logical").as("logical"))
  .where("logical", "<=", sql.lit(MAX_COUNT));
const ADD_ENTRY = site.insertInto("entries").values({
  ...{ run: ARG, sequence: ARG, logical: ARG, time: ARG, kind: ARG },
  ...{ key: ARG, user: ARG, data: ARG, state: ARG, checksum: ARG },
}).onConflict((conflict) => conflict.doNothing());
const FIRST_STORED = site.selectFrom("entries").select("time").orderBy(sql`rowid`).limit(sql.lit(1));
const OF_KIND = site.selectFrom("entries").selectAll().select(PLACE).where("kind", "=", ARG);
const ANY_DAMAGE = site.selectFrom("entries").select("key").where("kind", "=", sql.lit(DAMAGE_KIND)).limit(sql.lit(1));
// An empty array is bound as null. Storing a file again mends a damaged copy.
const PUT_FILE = site.insertInto("files").values({ hash: ARG, content: sql<Uint8Array>`coalesce(?, x'')` })
  .onConflict((conflict) =>
    conflict.column("hash").doUpdateSet((row) => ({ content: row.ref("excluded.content") }))
      .where(sql<boolean>`content is not excluded.content`)
  );
const FILE = site.selectFrom("files").select(["content", PLACE]).where("hash", "=", ARG);

interface FileOptions {
  /** Shuts other programs out, and so needs no room on the disk for an index to share with them. */
  alone?: boolean;
  /** What is known from the second copy, or from the file before this one. */
  protection?: Protection;
  /** Runs before anything is read or migrated. */
  check?(database: Database): void;
  /** Called once a change of the protection is on disk. */
  onProtected?(): void;
}

/** site.sqlite. Its methods are those of `Journal`, and each is on disk when it returns. They skip damaged rows. */
export class JournalFile {
  readonly database: Database;
  readonly exchange: JournalExchange;
  /** With a backup, which must not disturb the exchange with the other node. */
  readonly restoring: JournalExchange;
  readonly pruner: Pruner;
  readonly states: States;
  readonly values: LatestValues;
  readonly marks: Marks;
  readonly badRows: BadRows;
  readonly protection: Protection;
  /** Reports of damage for which the disk had no room. */
  readonly unsavedDamage: JournalEntry[] = [];
  readonly #onProtected: FileOptions["onProtected"];
  readonly #run = randomBytes(8).toString("hex");
  #sequence = 0;
  /** The highest logical time of an entry that may no longer be there. */
  #floor = 0;

  constructor(path: string, { alone, protection = new Protection(), check, onProtected }: FileOptions = {}) {
    const database = this.database = new Database(path, { mending: true });
    this.protection = protection;
    this.#onProtected = onProtected;
    this.states = new States(database);
    this.marks = new Marks(database);
    this.badRows = new BadRows(database);
    this.pruner = new Pruner(database, (place) => this.badRows.checkEntry(place));
    this.values = new LatestValues(database, {
      run: this.#run,
      meetBad: (key, from) => this.badRows.meet({ table: from === "here" ? "latest" : "elsewhere", id: key }),
    });
    database.closeOnError(() => {
      if (alone) database.pragma("locking_mode = exclusive");
      database.useWal("full");
      check?.(database);
      database.migrate(JOURNAL_MIGRATIONS);
      addSearchIndexes(database);
      this.#loadProtection();
    });
    const shelves: Omit<Shelves, "merge" | "hasHoles"> = {
      pruner: this.pruner,
      latest: this.values,
      isFitToSend: (row, place) => this.#isSound(row, place) && !protection.isOutdated(row),
      refilled: () => ({
        sureSinceMs: protection.switchLostMs === undefined ? database.prepared(FIRST_STORED).get()?.time : undefined,
      }),
      putFile: (content) => this.putFile(content),
      file: (hash) => this.file(hash),
    };
    this.exchange = new JournalExchange(database, {
      ...shelves,
      merge: (rows, options) => this.#merge(rows, options),
      hasHoles: () => this.marks.has("holes"),
    });
    // A backup may fill some holes, but it cannot vouch for what came after it.
    this.restoring = new JournalExchange(database, {
      ...shelves,
      merge: (rows, { also }) => this.#merge(rows, { also }),
      hasHoles: () => database.prepared(ANY_DAMAGE).get() !== undefined,
    });
  }

  *prune(rule: Parameters<Pruner["prune"]>[0]): Generator<void, Pruned> {
    const pruned = yield* this.pruner.prune(rule);
    if (pruned.files > 0) this.exchange.rescanFiles();
    return pruned;
  }

  append(facts: Fact[]): JournalEntry[] {
    const switches = facts.some(({ kind, state }) => state && kind === READ_ONLY_KIND);
    const rows = this.database.transaction(() => {
      const highest = Math.max(this.#floor, this.database.prepared(HIGHEST).get()!.logical ?? 0);
      const nowMs = Date.now();
      if (switches) this.marks.clear("doubt");
      return facts.map((fact, index) => {
        const place = { run: this.#run, sequence: this.#sequence + index + 1, logical: highest + index + 1 };
        const row = rowOf({ ...fact, ...place, timeMs: fact.timeMs ?? nowMs });
        this.add(row);
        return row;
      });
    });
    this.#sequence += rows.length;
    this.#floor = rows.at(-1)?.logical ?? this.#floor;
    if (switches) this.protection.doubtMs = undefined;
    if (rows.filter((row) => this.protection.offer(row)).length > 0) this.#onProtected?.();
    return rows.map(entryOf);
  }

  /** A key whose entry is damaged has no state, unless that was final. */
  state(kind: string): JournalEntry[] {
    if (PROTECTED_KINDS.has(kind)) return this.protection.state(kind);
    const unsaved = kind === DAMAGE_KIND ? this.unsavedDamage : [];
    return this.states.winners(kind).flatMap(({ key, final, isLost, place, entry }) => {
      const isSound = place !== null && this.#isSound(entry, place);
      if (isSound && entry.kind === kind && entry.key === key) return entryOf(entry);
      if (!isLost && (isSound || place === null)) this.badRows.meet({ table: "state", id: `${kind} ${key}` });
      const row = { kind, key, final, logical: 0, run: "", sequence: LOST };
      return final === 1 && isStateRow(row) && !isSound ? entryOf(sealed(lostEntryOf(row))) : [];
    }).concat(unsaved);
  }

  entries(query: JournalQuery): JournalEntry[] {
    return findEntries(this.database, query);
  }

  putLatest(values: Record<string, Json | undefined>): void {
    this.values.put(values);
  }

  latest(prefix: string): Record<string, Json> {
    return this.values.starting(prefix);
  }

  putFile(content: Uint8Array): string {
    const hash = hashOfFile(content);
    this.pruner.want(hash);
    this.database.prepared(PUT_FILE).run(hash, content);
    return hash;
  }

  /** Nothing if its content is not what the hash says. */
  file(hash: string): Uint8Array | undefined {
    const row = this.database.prepared(FILE).get(hash);
    if (!row || (row.content instanceof Uint8Array && hashOfFile(row.content) === hash)) return row?.content;
    this.badRows.meet({ table: "files", id: row.place });
  }

  /** Stores a sound entry of any run. Gives nothing for one that was there already. */
  add(row: EntryRow): "won" | "added" | undefined {
    const { run, sequence, logical, time, kind, key, user, data, state, checksum } = sealed(row);
    const { changes } = this.database.prepared(ADD_ENTRY)
      .run(run, sequence, logical, time, kind, key, user, data, state, checksum!);
    if (!changes) return undefined;
    return state && this.states.offer(stateRowOf(row)) ? "won" : "added";
  }

  /** Stores what the protection holds and the file lacks. Gives the count of such entries. */
  storeProtection(): number {
    const { doubtMs } = this.protection;
    const rows = this.protection.rows();
    return this.database.transaction(() => {
      if (doubtMs !== undefined) this.marks.set("doubt", doubtMs);
      const added = rows.filter((row) => row.sequence !== LOST && this.add(row));
      for (const row of rows) this.states.offer(stateRowOf(row));
      return added.length;
    });
  }

  /** Call it once entries have been lost, so that new ones outrank them. */
  raiseFloor(): void {
    this.#floor = Math.max(this.#floor, this.states.highestLost());
  }

  close(): void {
    this.database.close();
  }

  /** It writes nothing, so it fails closed on a full disk too. */
  #loadProtection(): void {
    const { protection, states } = this;
    for (const kind of PROTECTED_KINDS.keys()) {
      for (const { place, ...row } of this.database.prepared(OF_KIND).all(kind)) {
        // Through an index, some columns are the index's own.
        if (this.badRows.checkEntry(place) && isSoundEntry(row)) protection.offer(row);
      }
      for (const row of states.rowsOf(kind)) {
        const entry = states.entryOf(row);
        if (entry || isStateRow(row)) protection.offer(entry ?? lostEntryOf(row));
      }
    }
    protection.doubtMs ??= this.marks.sinceMs("doubt");
    this.#floor = protection.rows().reduce((highest, { logical }) => Math.max(highest, logical), 0);
    this.raiseFloor();
  }

  #merge(rows: EntryRow[], { also, refilled }: { also(): void; refilled?: Refilled }): Merged["entries"] {
    const { protection, marks } = this;
    const { sound = [], bad = [] } = Object.groupBy(rows, (row) => isSoundEntry(row) ? "sound" : "bad");
    for (const { run, sequence } of bad) this.badRows.meet({ table: "elsewhere", id: `${run} ${sequence}` });
    const lost = bad.filter(({ state }) => state).map(stateRowOf).filter(isStateRow).map(lostEntryOf);
    const [doubtMs = Infinity, lostMs] = [protection.doubtMs, protection.switchLostMs];
    const settles = doubtMs < Infinity && ((refilled?.sureSinceMs ?? Infinity) < doubtMs ||
      sound.some(({ kind, time }) => kind === READ_ONLY_KIND && time > doubtMs));
    const merged = this.database.transaction(() => {
      if (refilled) marks.clear("holes");
      if (settles) marks.clear("doubt");
      for (const row of lost) this.states.offer(stateRowOf(row));
      also();
      return sound.flatMap((row) => {
        const added = this.add(row);
        return added && row.state ? { ...entryOf(row), won: added === "won" } : [];
      });
    });
    if (lost.length > 0) this.raiseFloor();
    if (settles) protection.doubtMs = undefined;
    if ([...lost, ...sound].filter((row) => protection.offer(row)).length > 0 || settles) this.#onProtected?.();
    if (lostMs === undefined && protection.switchLostMs === undefined) return merged;
    // While the switch's position is lost, and when it is found, no one entry tells it.
    const [position = protection.switchEntry({ action: "writable" }, Date.now())] = protection.state(READ_ONLY_KIND);
    const others = merged.filter(({ kind }) => kind !== READ_ONLY_KIND);
    return lostMs === protection.switchLostMs ? others : [...others, { ...position, won: true }];
  }

  #isSound(row: EntryRow, place: number): boolean {
    if (isSoundEntry(row)) return true;
    this.badRows.meet({ table: "entries", id: place });
    return false;
  }
}
