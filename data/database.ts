import { DatabaseSync, type SQLInputValue, type StatementSync } from "node:sqlite";
import { pathToFileURL } from "node:url";
import {
  type Compilable,
  DummyDriver,
  Kysely,
  type RawBuilder,
  sql,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
} from "kysely";
import { MessageError } from "../messages/error.ts";
import type { Message } from "../messages/message.ts";
import { say } from "./messages.ts";

/** The steps that make a format, oldest first. A file's version is the number that it has had. A step only adds. */
export type Migrations = readonly string[];

/** A release that has to do more than add numbers its formats from here, and this one then keeps off its files. */
export const FIRST_FOREIGN_VERSION = 1000;

/** The file is sound, but not for this release to read or change. */
export class NewerFormatError extends MessageError {
  constructor(version: number) {
    super(say.newerFormat({ version }));
  }
}

/** What a file holds cannot be read, though SQLite found nothing wrong. */
export class DamageError extends SyntaxError {
  constructor(readonly reason: Message) {
    super(reason.en);
  }
}

/** Stands for an argument in a query for {@link Database.prepared}. */
export const ARG: RawBuilder<never> = sql<never>`?`;

/** A query that is compiled once. Its arguments follow the order of its {@link ARG}s in the SQL. */
interface Prepared<Row> {
  run(...values: SQLInputValue[]): { changes: number | bigint; lastInsertRowid: number | bigint };
  get(...values: SQLInputValue[]): Row | undefined;
  all(...values: SQLInputValue[]): Row[];
}

/** Builds typed queries for a {@link Database} to run. */
export function queryBuilder<Tables>(): Kysely<Tables> {
  return new Kysely<Tables>({
    dialect: {
      createAdapter: () => new SqliteAdapter(),
      createDriver: () => new DummyDriver(),
      createIntrospector: (db) => new SqliteIntrospector(db),
      createQueryCompiler: () => new SqliteQueryCompiler(),
    },
  });
}

/** SQLite's primary result codes. */
const [ERROR, IO_ERROR, CORRUPT, FULL, NOT_A_DATABASE] = [1, 10, 11, 13, 26];
/** In Deno, what `exec` throws has SQLite's message and not its code. */
const CODES_BY_MESSAGE = new Map([
  ["disk I/O error", IO_ERROR],
  ["database disk image is malformed", CORRUPT],
  ["database or disk is full", FULL],
  ["file is not a database", NOT_A_DATABASE],
]);
/** An extended result code: the index beside a file in WAL mode could not be made. */
const NO_ROOM_FOR_INDEX = 4874;
/** An extended result code: the disk could not read a part of the file, as with a bad sector. */
const UNREADABLE = 266;
const BUSY_TIMEOUT_MS = 2000;
const compiled = new WeakMap<Compilable, string>();

/** Runs Kysely's queries on `node:sqlite`. It is synchronous, so that no other request can get inside a transaction. */
export class Database implements Disposable {
  readonly #connection: DatabaseSync;
  readonly #statements = new Map<Compilable, Prepared<unknown>>();

  /** `mending` allows `pragma writable_schema`, with which a row can be deleted that its indexes do not list. */
  constructor(readonly path: string, { readOnly = false, mending = false } = {}) {
    this.#connection = readOnly ? connectToRead(path) : connect(path, { readOnly, defensive: !mending });
  }

  /** 0 for a file that has no tables yet. Throws a {@link NewerFormatError} for one that cannot be understood. */
  version(): number {
    const version = this.pragma("user_version") as number;
    if (version >= FIRST_FOREIGN_VERSION) throw new NewerFormatError(version);
    return version;
  }

  /** Applies the steps that the file lacks. One that has had more steps is used as it is. */
  migrate(migrations: Migrations): void {
    const version = this.version();
    if (version >= migrations.length) return;
    this.transaction(() => {
      for (const step of migrations.slice(version)) this.#connection.exec(step);
      this.pragma(`user_version = ${migrations.length}`);
    });
  }

  /** Lets others read while it is written. `synchronous` is "full" where a commit must outlast a power cut. */
  useWal(synchronous: "normal" | "full"): void {
    // A file of a newer format is refused before its header is changed.
    this.version();
    this.pragma("journal_mode = wal");
    this.pragma(`synchronous = ${synchronous}`);
  }

  /** Reads every page, and throws what {@link isCorrupt} knows if one is damaged. */
  verify(): void {
    const [finding] = this.findings("quick_check(1)");
    if (finding) throw Object.assign(new Error(finding), { errcode: CORRUPT });
  }

  /** What one of SQLite's checks finds wrong, a line for each fault. */
  findings(check: `${"quick" | "integrity"}_check(${number})`): string[] {
    return this.#connection.prepare(`pragma ${check}`).all().flatMap((row) => String(Object.values(row)[0]).split("\n"))
      .filter((line) => line !== "ok" && !line.startsWith("***"));
  }

  pragma(text: string): unknown {
    return Object.values(this.#connection.prepare(`pragma ${text}`).all()[0] ?? {})[0];
  }

  /** Runs a query once. */
  all<Row>(query: Compilable<Row>): Row[] {
    const { sql, parameters } = query.compile();
    return reusable<Row>(this.#connection.prepare(sql)).all(...parameters as SQLInputValue[]);
  }

  /** The reusable statement of a query that is a module's constant. */
  prepared<Row>(query: Compilable<Row>): Prepared<Row> {
    let statement = this.#statements.get(query);
    if (!statement) {
      if (!compiled.has(query)) compiled.set(query, query.compile().sql);
      this.#statements.set(query, statement = reusable(this.#connection.prepare(compiled.get(query)!)));
    }
    return statement as Prepared<Row>;
  }

  /** All or nothing, and one view of the file throughout. Inside another transaction it is part of that one. */
  transaction<T>(work: () => T): T {
    if (this.#connection.isTransaction) return work();
    this.#connection.exec("begin");
    try {
      const result = work();
      this.#connection.exec("commit");
      return result;
    } catch (error) {
      // A full disk rolls back by itself.
      if (this.#connection.isTransaction) this.#connection.exec("rollback");
      throw error;
    }
  }

  /** Gives what `setUp` makes of the database, and closes it if that fails. */
  closeOnError<T>(setUp: (database: Database) => T): T {
    try {
      return setUp(this);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  close(): void {
    if (this.#connection.isOpen) this.#connection.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

/** Whether an error means that the file itself is damaged, and not the disk full or the file busy. */
export function isCorrupt(error: unknown): boolean {
  const code = resultCodeOf(error);
  return error instanceof SyntaxError || code === CORRUPT || code === NOT_A_DATABASE ||
    (error as { errcode?: number } | undefined)?.errcode === UNREADABLE ||
    (code === ERROR && /malformed|unsupported file format|no such (table|column)/.test(String(error)));
}

/** Whether an error may come of a full disk, which SQLite reports in two ways. */
export function isDiskFailure(error: unknown): boolean {
  return [IO_ERROR, FULL].includes(resultCodeOf(error));
}

/** A damaged row may hold an integer beyond 2^53. It is given rounded, so that it does not cost the other rows. */
function reusable<Row>(statement: StatementSync): Prepared<Row> {
  const rounded = (error: unknown, values: SQLInputValue[]): Row[] => {
    if ((error as { code?: string }).code !== "ERR_OUT_OF_RANGE") throw error;
    statement.setReadBigInts(true);
    try {
      return statement.all(...values).map((row) =>
        Object.fromEntries(Object.entries(row).map(([name, is]) => [name, typeof is === "bigint" ? Number(is) : is]))
      ) as Row[];
    } finally {
      statement.setReadBigInts(false);
    }
  };
  return {
    run: (...values) => statement.run(...values),
    get(...values) {
      try {
        return statement.get(...values) as Row | undefined;
      } catch (error) {
        return rounded(error, values)[0];
      }
    },
    all(...values) {
      try {
        return statement.all(...values) as Row[];
      } catch (error) {
        return rounded(error, values);
      }
    },
  };
}

function connect(location: string, options: { readOnly: boolean; defensive?: boolean }): DatabaseSync {
  const connection = new DatabaseSync(location, options);
  connection.exec(`pragma busy_timeout = ${BUSY_TIMEOUT_MS}`);
  return connection;
}

/** Even a reader makes the index of a file in WAL mode. On a full disk it keeps one in memory instead. */
function connectToRead(path: string): DatabaseSync {
  const connection = connect(path, { readOnly: true });
  try {
    connection.prepare("pragma user_version").all();
    return connection;
  } catch (error) {
    connection.close();
    if ((error as { errcode?: number }).errcode !== NO_ROOM_FOR_INDEX) throw error;
    return connect(`${pathToFileURL(path)}?readonly_shm=1`, { readOnly: true });
  }
}

function resultCodeOf(error: unknown): number {
  const { errcode, message = "" } = (error ?? {}) as { errcode?: number; message?: string };
  return (errcode ?? CODES_BY_MESSAGE.get(message) ?? 0) & 0xff;
}
