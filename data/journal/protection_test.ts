import assert from "node:assert/strict";
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { notLinux, testUnless } from "../../tests/support/skip.ts";
import { lockFolder } from "../folder_lock.ts";
import { JournalFile } from "./journal_file.ts";
import { flipIn, keeperIn, PROTECTION, send, usedJournal } from "./test_journal.ts";

const CLOSED = { users: [], tokens: [], readOnly: true };
const ALLOW = { kind: "read_only", key: "site", data: { action: "writable" }, state: "set" };
const REVOKE = { kind: "token", key: "scada", data: null, state: "final" };

function inOneRun(folder, work = (journal) => journal.protection()) {
  using journal = keeperIn(folder.path);
  return work(journal);
}

const append = (folder, fact) => inOneRun(folder, ({ use }) => use((file) => file.append([fact])));

const LOSSES = {
  deleted: (path) => rmSync(path),
  emptied: (path) => writeFileSync(path, ""),
  overwritten: (path) => writeFileSync(path, "rubbish".repeat(9000)),
};

for (const [name, lose] of Object.entries(LOSSES)) {
  Deno.test(`users, tokens and the switch outlast a journal that is ${name}, and the loss is reported`, () => {
    using folder = usedJournal();
    lose(folder.file);
    inOneRun(folder, (journal) => {
      assert.deepEqual(journal.protection(), PROTECTION);
      assert.match(journal.reports().join(), /came from their copy. All else is lost/);
      assert.equal(journal.warnings.length, 1);
    });
    append(folder, ALLOW);
    rmSync(folder.copy);
    assert.deepEqual(inOneRun(folder), { ...PROTECTION, readOnly: false });
  });
}

Deno.test("a journal that is deleted while it is open is noticed at once", () => {
  using folder = usedJournal();
  using journal = keeperIn(folder.path);
  journal.writes();
  rmSync(folder.file);
  assert.deepEqual([journal.protection(), journal.reports().length], [PROTECTION, 1]);
  assert.ok(existsSync(folder.file));
});

testUnless(notLinux, "a copy that is missing, damaged or old is written again, for its owner only", () => {
  using folder = usedJournal();
  const old = readFileSync(folder.copy);
  append(folder, REVOKE);
  const fresh = readFileSync(folder.copy);
  for (const spoil of [rmSync, (path) => flipIn(path, "viewer"), (path) => writeFileSync(path, old)]) {
    spoil(folder.copy);
    assert.deepEqual(inOneRun(folder), { ...PROTECTION, tokens: [] });
    assert.deepEqual([readFileSync(folder.copy).length, statSync(folder.copy).mode & 0o777], [fresh.length, 0o600]);
  }
});

Deno.test("a journal that has lost its latest entries does not lose a revocation", () => {
  using folder = usedJournal();
  cpSync(folder.file, `${folder.path}/earlier`);
  append(folder, REVOKE);
  cpSync(`${folder.path}/earlier`, folder.file);
  using journal = keeperIn(folder.path);
  assert.deepEqual(journal.protection().tokens, []);
  assert.match(journal.reports().join(), /latest entries are missing/);
});

Deno.test("a copy that cannot be brought up to date is removed", () => {
  using folder = usedJournal();
  mkdirSync(`${folder.copy}.new`);
  using journal = keeperIn(folder.path);
  journal.use((file) => file.append([REVOKE]));
  assert.match(journal.warnings.join(), /cannot write .*protection.json/);
  assert.ok(!existsSync(folder.copy));
});

Deno.test("with no copy to trust, a lost journal leaves the site read-only until an admin says otherwise", () => {
  const releaseHasRun = (_, folder) => {
    writeFileSync(`${folder}/lock`, "4321".padEnd(11) + "\n");
    lockFolder(folder)();
  };
  for (const spoil of [(path) => rmSync(path), (path) => flipIn(path, "viewer"), releaseHasRun]) {
    using folder = usedJournal();
    for (const _ of [1, 2]) lockFolder(folder.path)();
    assert.ok(existsSync(folder.copy));
    spoil(folder.copy, folder.path);
    rmSync(folder.file);
    for (const _ of [1, 2]) assert.deepEqual(inOneRun(folder), CLOSED);
    assert.match(inOneRun(folder, ({ reports }) => reports().join()), /The site is read-only/);
    append(folder, ALLOW);
    assert.equal(inOneRun(folder).readOnly, false);
  }
});

Deno.test("the doubt stays on its own node, and the other node ends it, which a backup cannot", () => {
  using folder = usedJournal();
  const other = new JournalFile(":memory:");
  using _ = other.database;
  other.append([{ ...ALLOW, timeMs: 1 }]);
  for (const path of [folder.file, folder.copy]) rmSync(path);
  using journal = keeperIn(folder.path);
  journal.use(({ exchange }) => send(exchange, other.exchange));
  assert.equal(other.state("read_only")[0].data.action, "writable");
  assert.deepEqual(journal.use(({ restoring }) => send(other.exchange, restoring)), []);
  assert.equal(journal.protection().readOnly, true);
  const told = journal.use(({ exchange }) => send(other.exchange, exchange));
  assert.partialDeepStrictEqual(told, [{ ...ALLOW, won: true }]);
  assert.equal(journal.protection().readOnly, false);
});
