import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { notLinux, testUnless } from "../../tests/support/skip.ts";
import { Database } from "../database.ts";
import { scratchFolder } from "../test_store.ts";
import { JournalKeeper } from "./journal_keeper.ts";

const FACT = { kind: "write", key: "pump", data: "x".repeat(500) };

/** Opens the journal for one piece of work, as one run of the gateway would. */
function inOneRun(path, work) {
  const warnings = [];
  const keeper = new JournalKeeper(path, (message) => warnings.push(message.en));
  try {
    return { result: keeper.use(work), warnings };
  } finally {
    keeper.close();
  }
}

testUnless(notLinux, "site.sqlite and its log are for their owner only", () => {
  using folder = scratchFolder();
  const path = join(folder.path, "site.sqlite");
  const { result } = inOneRun(path, () => [path, `${path}-wal`].map((name) => statSync(name).mode & 0o777));
  assert.deepEqual(result, [0o600, 0o600]);
});

Deno.test("each start is a new run that carries the logical time on", () => {
  using folder = scratchFolder();
  const [a, b] = [1, 2].map(() => inOneRun(join(folder.path, "site.sqlite"), (file) => file.append([FACT])[0]).result);
  assert.notEqual(a.run, b.run);
  assert.deepEqual([b.sequence, b.logical], [1, 2]);
});

Deno.test("an empty journal is damaged in a folder that has run, and new in one that has not", () => {
  using folder = scratchFolder();
  const path = join(folder.path, "site.sqlite");
  const keysOfEmptied = () => {
    writeFileSync(path, "");
    return inOneRun(path, (file) => file.entries({ kinds: ["journal"], limit: 2 })).result.map(({ key }) => key);
  };
  assert.deepEqual(keysOfEmptied(), []);
  mkdirSync(join(folder.path, "history"));
  assert.deepEqual(keysOfEmptied(), ["damaged"]);
});

Deno.test("a journal with additions is used, and one of a foreign format is refused untouched", () => {
  using folder = scratchFolder();
  const path = join(folder.path, "site.sqlite");
  inOneRun(path, () => {});
  {
    using database = new Database(path);
    database.migrate([...Array(database.version()), "alter table entries add node text"]);
  }
  assert.equal(inOneRun(path, (file) => file.append([FACT])).result.length, 1);
  {
    using database = new Database(path);
    database.pragma("user_version = 1000");
  }
  const before = readFileSync(path);
  assert.throws(() => inOneRun(path, () => {}), /site.sqlite: its format 1000 is of a newer Twinline/);
  assert.ok(readFileSync(path).equals(before) && !existsSync(`${path}.corrupt-1`));
});
