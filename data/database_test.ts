import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { testUnless } from "../tests/support/skip.ts";
import { cannotMount, smallDisk } from "../tests/support/small_disk.ts";
import { Database, FIRST_FOREIGN_VERSION, isCorrupt, isDiskFailure, queryBuilder } from "./database.ts";
import { scratchFolder } from "./test_store.ts";

const STEPS = ["create table t (a); insert into t values (1)", "alter table t add b default 2"];
const ROWS = queryBuilder().selectFrom("t").selectAll();

Deno.test("a file gets only the steps that it lacks, and the release before still reads it", () => {
  using database = new Database(":memory:");
  for (const count of [1, 2, 2, 1]) database.migrate(STEPS.slice(0, count));
  assert.equal(database.version(), 2);
  assert.deepEqual(database.all(ROWS).map(Object.values), [[1, 2]]);
});

Deno.test("a migration that fails changes nothing", () => {
  using database = new Database(":memory:");
  database.migrate(STEPS.slice(0, 1));
  assert.throws(() => database.migrate([...STEPS, "rubbish"]), /syntax error/);
  assert.equal(database.version(), 1);
  assert.deepEqual(database.all(ROWS).map(Object.values), [[1]]);
});

Deno.test("damage is told from a newer format, and from words that only sound like it", () => {
  using folder = scratchFolder();
  writeFileSync(join(folder.path, "a"), "rubbish".repeat(100));
  using damaged = new Database(join(folder.path, "a"));
  assert.throws(() => damaged.version(), isCorrupt);
  using newer = new Database(":memory:");
  assert.throws(() => newer.all(ROWS), isCorrupt);
  newer.pragma(`user_version = ${FIRST_FOREIGN_VERSION}`);
  assert.throws(() => newer.migrate(STEPS), (error) => /newer Twinline/.test(error.message) && !isCorrupt(error));
  assert.equal(isCorrupt(new Error("the tag is called malformed")), false);
});

testUnless(cannotMount(), "a file in WAL mode that nobody holds open is read on a full disk, and written later", () => {
  using disk = smallDisk();
  const path = join(disk.path, "an hour?.sqlite");
  const migrate = (steps) => {
    using database = new Database(path);
    database.useWal("normal");
    database.migrate(steps);
  };
  const rows = () => {
    using database = new Database(path, { readOnly: true });
    return database.all(ROWS).map(Object.values);
  };
  migrate(STEPS.slice(0, 1));
  disk.fill();
  assert.deepEqual(rows(), [[1]]);
  disk.free();
  migrate(STEPS);
  assert.deepEqual(rows(), [[1, 2]]);
});

testUnless(cannotMount(), "a commit that finds the disk full is known as a failure of the disk", () => {
  using disk = smallDisk();
  using database = new Database(join(disk.path, "full.sqlite"));
  database.useWal("full");
  disk.fill();
  assert.throws(() => database.migrate(["create table big as select zeroblob(100000)"]), isDiskFailure);
});
