/** A real store in a scratch folder, with a clock that the test sets. */
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { waitFor } from "../tests/support/wait.ts";
import { spawnWorker } from "../tests/support/workers.ts";
import { DAY_MS, HOUR_MS, hourPath, MINUTE_MS } from "./history/layout.ts";
import { openStore } from "./open_store.ts";
import { GOOD } from "./quality.ts";

/** The last hour of a day and of a month, so that the next lies in other folders. */
export const T0 = Date.UTC(2026, 0, 31, 23);
export const KEEP_ALL = { keepMs: 90 * DAY_MS, keepSummariesMs: 900 * DAY_MS, minFreeBytes: 0 };

/** The time that many minutes after {@link T0}. */
export const at = (minutes) => T0 + Math.round(minutes * MINUTE_MS);

export function scratchFolder() {
  const path = mkdtempSync(join(tmpdir(), "twinline-data-"));
  return { path, [Symbol.dispose]: () => rmSync(path, { recursive: true }) };
}

/** The rows of a query, as arrays. */
export function rowsOf(path, query) {
  using database = new DatabaseSync(path, { readOnly: true });
  database.exec("pragma busy_timeout = 5000");
  return database.prepare(query).all().map(Object.values);
}

/** The rows that the `sqlite3` program gives, as arrays. */
export function sqlite3(path, query) {
  const output = execFileSync("sqlite3", ["-readonly", "-json", "-cmd", ".timeout 5000", path, query]);
  return JSON.parse(String(output) || "[]").map(Object.values);
}

/** `tags` maps names to kinds, and numbers them in order. With `retention: null` nothing is recorded. */
export async function testStore(folder, options = {}) {
  const { minute = 0, tags = { level: "number" }, retention = KEEP_ALL, spawn = spawnWorker } = options;
  const log = [];
  const note = (message) => log.push(message.en);
  let nowMs = at(minute);
  const store = await openStore({ folder, spawn, log: { info: note, warn: note }, utcMs: () => nowMs });
  const { history, journal, replica, upkeep } = store;
  Object.entries(tags).forEach(([name, kind], id) => history.define(id, { name, kind }));
  history.configure(retention ?? undefined);
  await history.flush();
  const pathOf = (hour) => hourPath(join(folder, "history"), T0 + hour * HOUR_MS);
  return {
    history,
    journal,
    replica,
    upkeep,
    log,
    pathOf,
    /** Appends a good sample at the present time. */
    put: (value, id = 0) => history.append(id, nowMs, value, GOOD),
    /** Lets time pass, in strides too short to be taken for steps of the clock. */
    async runTo(minute) {
      do {
        nowMs = Math.min(at(minute), nowMs + 4 * MINUTE_MS);
        await history.flush();
      } while (nowMs < at(minute));
    },
    async stepTo(minute) {
      await history.flush();
      nowMs = at(minute);
      await history.flush();
      await history.flush();
    },
    /** A tag's samples as `[minute, value, quality]`. */
    async read({ tag = "level", from = 0, to = 600, ...rest } = {}) {
      const { samples } = await history.samples({ tag, fromMs: at(from), toMs: at(to), ...rest });
      return samples.map(({ timeMs, value, quality }) => [Math.round((timeMs - T0) / 600) / 100, value, quality]);
    },
    /** Byte 18 of a SQLite file is 1 once it has left WAL mode. */
    closed: (hour) => waitFor(() => readFileSync(pathOf(hour))[18] === 1 && !existsSync(`${pathOf(hour)}-wal`)),
    [Symbol.asyncDispose]: () => store.close(),
  };
}
