import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import * as fc from "fast-check";
import { Database } from "../database.ts";
import { rowsOf, scratchFolder } from "../test_store.ts";
import { JournalFile } from "./journal_file.ts";
import { findEntries, findPage } from "./search.ts";
import { highestUpTo, IN_ORDER, indexesFor, matching, timeIn } from "./search_sql.ts";

const COUNT = 3500;

/** Four blocks of entries, with a clock that steps back once. Gives them newest first. */
function fill(path) {
  const file = new JournalFile(path);
  const entries = file.append(Array.from({ length: COUNT }, (_, n) => ({
    kind: ["write", "alarm", "site"][n % 3],
    key: `tag${n % 7}`,
    user: [undefined, "kim", undefined, "Émile"][n % 4],
    timeMs: n % 2500,
    data: { note: `entry_${n}%`, deep: { level: ["low", "high"][n % 2] } },
  })));
  file.close();
  return entries.reverse();
}

/** Goes on as a search does whose every turn ends after one block. */
function byTurns(database, query) {
  const found = { entries: [], skipped: [], turns: 0 };
  for (let { before } = query;;) {
    const page = findPage(database, { ...query, before, limit: query.limit - found.entries.length }, { turnMs: 0 });
    found.entries.push(...page.entries);
    found.skipped.push(...page.skipped ? [page.skipped] : []);
    found.turns++;
    if (!(before = page.next)) return found;
  }
}

Deno.test("a search in turns finds what a filter of all entries does, with or without the search indexes", () => {
  using folder = scratchFolder();
  const path = join(folder.path, "site.sqlite");
  const all = fill(path);
  const queries = fc.record({
    kinds: fc.subarray(["write", "alarm", "site"]),
    key: fc.constantFrom("tag1", "none"),
    user: fc.constantFrom(true, "kim"),
    fromMs: fc.nat(2600),
    toMs: fc.nat(2600),
    text: fc.constantFrom("ENTRY_1", "9%", "y_3_", "éMI", "TAG3", "high  KIM tag1"),
    afterLogical: fc.nat(3600),
    data: fc.constant({ "deep.level": ["high"] }),
    before: fc.constantFrom(...[0, 428, 429, 430, 3499].map((index) => all[index])),
    limit: fc.constantFrom(0, 1, 500, 501, Infinity),
  }, { requiredKeys: ["limit"] });
  const fits = (entry, { kinds, key, user, fromMs = 0, toMs = Infinity, text = "", data, before, afterLogical = 0 }) =>
    (!kinds || kinds.includes(entry.kind)) && (!key || key === entry.key) &&
    (!user || (user === true ? entry.user : user === entry.user)) && entry.timeMs >= fromMs && entry.timeMs < toMs &&
    text.toLowerCase().split(" ").every((word) =>
      [entry.key, entry.user, JSON.stringify(entry.data)].join().toLowerCase().includes(word)
    ) && entry.logical > afterLogical &&
    (!data || entry.data.deep.level === "high") && (!before || entry.logical < before.logical);
  for (const change of ["", "drop index entries_of_users; drop index entries_by_time"]) {
    using other = new DatabaseSync(path);
    other.exec(change);
    using database = new Database(path, { readOnly: true });
    const places = (entries) => entries.map(({ logical }) => logical);
    fc.assert(
      fc.property(queries, (query) => {
        const expected = all.filter((entry) => fits(entry, query)).slice(0, query.limit);
        assert.deepEqual(places(byTurns(database, query).entries), places(expected));
      }),
      { seed: 17, numRuns: 150 },
    );
    assert.equal(byTurns(database, { text: "nowhere", limit: 1 }).turns, 5);
  }
});

Deno.test("every statement of a search seeks in an index, and none scans the journal", () => {
  using folder = scratchFolder();
  const path = join(folder.path, "site.sqlite");
  fill(path);
  using database = new DatabaseSync(path, { readOnly: true });
  function planOf(statement) {
    const { sql, parameters } = statement.compile();
    return database.prepare(`explain query plan ${sql}`).all(...parameters).map(({ detail }) => detail).join("\n");
  }
  for (
    const [filter, seek] of [
      [{ text: "x" }, "in_order (logical>? AND"],
      [{ kinds: ["write", "site"] }, "by_kind (kind=? AND logical>? AND"],
      [{ kinds: ["alarm"], data: { event: ["raised"] }, fromMs: 1 }, "by_kind (kind=? AND logical>? AND"],
      [{ kinds: ["alarm"], key: "tag1" }, "by_key (key=? AND logical>? AND"],
      [{ kinds: ["write"], user: "kim" }, "of_users (logical>? AND"],
      [{ kinds: ["write"], user: true }, "of_users (logical>? AND"],
    ]
  ) {
    const query = { ...filter, limit: 9 };
    const plan = planOf(matching(query, { first: 0, before: { logical: 9, run: "" }, index: indexesFor(query)[0] }));
    assert.ok(plan.startsWith(`SEARCH entries USING INDEX entries_${seek}`), plan);
  }
  assert.match(planOf(timeIn(1, { fromMs: 5 })), /^SEARCH .* entries_by_time \(<expr>=\? AND time>\? AND time<\?\)$/);
  assert.match(planOf(highestUpTo(9, IN_ORDER)), /^SEARCH .* entries_in_order \(logical<\?\)$/);
});

Deno.test("a page is cut short by large entries", () => {
  const file = new JournalFile(":memory:");
  file.append(Array.from({ length: 9 }, () => ({ kind: "site", key: "", data: "x".repeat(100_000) })));
  assert.equal(findPage(file.database, { limit: 9 }).entries.length, 3);
  assert.equal(findEntries(file.database, { limit: 9 }).length, 9);
  file.close();
});

Deno.test("a damaged row is skipped and named", () => {
  using folder = scratchFolder();
  const path = join(folder.path, "site.sqlite");
  const [{ run }] = fill(path);
  using other = new DatabaseSync(path);
  other.exec(
    `update entries set data = '{"note' where logical = 2000; update entries set time = 9e15 where logical = 8`,
  );
  using database = new Database(path, { readOnly: true });
  for (const [data, left] of [[undefined, COUNT - 2], [{ "deep.level": ["high"] }, COUNT / 2 - 2]]) {
    const { entries, skipped } = byTurns(database, { data, limit: Infinity });
    assert.equal(entries.length, left);
    assert.deepEqual(skipped.flatMap(({ rows }) => rows), [`2000-${run}`, `8-${run}`]);
  }
});

Deno.test("a damaged page costs its own entries, and one of an index costs none that another index has", () => {
  for (const tree of ["entries", "entries_by_kind", "entries_by_time", "entries_in_order"]) {
    using folder = scratchFolder();
    const path = join(folder.path, "site.sqlite");
    fill(path);
    const [[page, cells]] = rowsOf(
      path,
      `select pageno, ncell from dbstat where name = '${tree}' and pagetype = 'leaf' limit 1 offset 2`,
    );
    writeFileSync(path, readFileSync(path).fill(0xff, (page - 1) * 4096, page * 4096));
    using database = new Database(path, { readOnly: true });
    const { entries, skipped } = byTurns(database, { kinds: ["write", "alarm", "site"], fromMs: 0, limit: Infinity });
    const lost = tree === "entries" ? cells : 0;
    assert.equal(entries.length, COUNT - lost, tree);
    assert.equal(new Set(skipped.flatMap(({ rows }) => rows)).size, lost);
    if (lost) assert.match(skipped[0].cause.en, /malformed/);
  }
});
