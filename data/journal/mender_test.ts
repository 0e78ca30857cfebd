import assert from "node:assert/strict";
import { existsSync, rmSync } from "node:fs";
import { packJson } from "../json_bytes.ts";
import { rowsOf } from "../test_store.ts";
import { JournalFile } from "./journal_file.ts";
import { flipIn, keeperIn, PICTURE, PROTECTION, runSql, send, usedJournal } from "./test_journal.ts";

const AS_THE_RELEASE = "update entries set checksum = null; update latest set checksum = null";
const RULE = { nowMs: 9e12, cutoffMs: 9e12, keptKinds: [], keptEndings: [] };

function otherNode() {
  const file = new JournalFile(":memory:");
  return Object.assign(file, { [Symbol.dispose]: () => file.close() });
}

function assertOneBadRow(folder, journal) {
  assert.match(journal.warnings.join("\n"), /^\S+site.sqlite is damaged: rows that do not read are skipped \(1\).*$/);
  assert.equal(journal.reports().length, 1);
  assert.ok(!existsSync(`${folder.file}.corrupt-1`));
}

const DAMAGES = {
  "broken JSON": (path) => flipIn(path, '{"n":"<77>"}'),
  "bad UTF-8": (path) => flipIn(path, "<77>", { bit: 7 }),
  "another digit": (path) => flipIn(path, "<77>", { offset: 1 }),
  "another shape": (path) => flipIn(path, 'n":"<77>'),
  "another key": (path) => flipIn(path, 'tag77{"n"', { offset: 4 }),
  "a wrong type": (path) => runSql(path, "update entries set data = cast(data as blob) where key = 'tag77'"),
  "a number beyond 2^53": (path) => runSql(path, "update entries set time = 1 << 62 where key = 'tag77'"),
};
const MEETINGS = {
  replication(journal) {
    using other = otherNode();
    journal.use(({ exchange }) => send(exchange, other.exchange));
    assert.equal(other.entries({ kinds: ["write"], limit: 999 }).length, 199);
  },
  pruning: (journal) => journal.use((file) => [...file.prune({ ...RULE, keptKinds: ["write"] })]),
  search(journal, { logical, run }) {
    journal.use(() => {});
    journal.keeper.reportDamage({ rows: [`${logical}-${run}`] });
  },
};

for (const [name, damage] of Object.entries(DAMAGES)) {
  Deno.test(`an entry with ${name} is skipped and reported once, wherever it is met`, () => {
    for (const meet of Object.values(MEETINGS)) {
      using folder = usedJournal();
      damage(folder.file);
      {
        using journal = keeperIn(folder.path);
        for (const _ of [1, 2]) meet(journal, folder.writes.find(({ key }) => key === "tag77"));
        assertOneBadRow(folder, journal);
      }
      using journal = keeperIn(folder.path);
      assert.deepEqual(journal.writes(), folder.writes.filter(({ key }) => key !== "tag77"));
      assert.deepEqual(journal.protection(), PROTECTION);
      assert.deepEqual(rowsOf(folder.file, "select source from bad_rows"), [["entries"]]);
      assert.ok(!existsSync(`${folder.file}.corrupt-1`));
    }
  });
}

Deno.test("a damaged value, state or file is not served, and comes back from the other node", () => {
  const cases = [
    [(path) => flipIn(path, '"count":1077', { offset: 8, bit: 1 }), (file) => file.latest("total/77")["total/77"]],
    [(path) => flipIn(path, 'total/77{"count"', { bit: 1 }), (file) => file.latest("total/77")["total/77"]],
    [(path) => flipIn(path, "second"), (file) => file.state("picture")[0]],
    [(path) => runSql(path, "update files set content = x'00'"), (file, hash) => file.file(hash)],
  ];
  for (const [damage, read] of cases) {
    using folder = usedJournal();
    using other = otherNode();
    {
      using journal = keeperIn(folder.path);
      journal.use(({ exchange }) => send(exchange, other.exchange));
    }
    damage(folder.file);
    using journal = keeperIn(folder.path);
    for (const _ of [1, 2]) assert.equal(journal.use((file) => read(file, folder.hash)), undefined);
    assertOneBadRow(folder, journal);
    journal.use(({ exchange }) => send(other.exchange, exchange));
    assert.deepEqual(journal.use((file) => read(file, folder.hash)), read(other, folder.hash));
    assert.deepEqual(journal.use((file) => [file.latest(""), file.file(folder.hash)]), [folder.values, PICTURE]);
  }
});

Deno.test("a damaged row of the table of winners is made again from the entries", () => {
  for (const change of ["kind = 'read_onlx'", "key = 'sitd'", "sequence = 6", "logical = 1 << 40", "final = 1"]) {
    using folder = usedJournal();
    rmSync(folder.copy);
    const before = rowsOf(folder.file, "select * from state");
    runSql(folder.file, `update state set ${change} where kind = 'read_only'`);
    using journal = keeperIn(folder.path);
    assert.deepEqual(journal.protection(), PROTECTION, change);
    assertOneBadRow(folder, journal);
    assert.deepEqual(rowsOf(folder.file, "select * from state where kind != 'damage'"), before);
  }
});

Deno.test("a damaged revocation, deletion or switch brings no older state back, here or on a new node", () => {
  const damages = [
    (path) => flipIn(path, "stolennull", { offset: 6 }),
    (path) => flipIn(path, "leenullfinal", { offset: 7 }),
    (path) => flipIn(path, '"disabled"', { offset: 1 }),
    (path) => flipIn(path, ':"read_only"', { offset: 2 }),
  ];
  for (const [index, damage] of [...damages, ...damages].entries()) {
    using folder = usedJournal();
    const isOfRelease = index >= damages.length;
    if (isOfRelease) [runSql(folder.file, AS_THE_RELEASE), rmSync(folder.copy)];
    damage(folder.file);
    for (const start of [1, 2]) {
      using journal = keeperIn(folder.path);
      using other = otherNode();
      assert.deepEqual(journal.protection(), PROTECTION, `damage ${index}`);
      if (start === 1) assertOneBadRow(folder, journal);
      else assert.deepEqual(journal.warnings, []);
      journal.use(({ exchange }) => send(exchange, other.exchange));
      const open = ["user", "token"].flatMap((kind) => other.state(kind)).filter(({ data }) => data && !data.disabled);
      assert.deepEqual(open.map(({ key }) => key), ["kim", "scada"]);
    }
    using journal = keeperIn(folder.path);
    journal.use((file) =>
      file.append([{ kind: "read_only", key: "site", data: { action: "writable" }, state: "set" }])
    );
    assert.equal(journal.protection().readOnly, false);
  }
});

Deno.test("a bad row that the release sends costs only itself, and a page that is no JSON costs nothing", () => {
  using folder = usedJournal();
  using journal = keeperIn(folder.path);
  const row = { run: "theirs", logical: 900, time: 1, user: null, state: null };
  const entries = [
    { ...row, sequence: 1, kind: "token", key: "scada", data: "nulm", state: "final" },
    { ...row, sequence: 2, kind: "write", key: "theirs", data: "1" },
  ];
  const values = [{ key: "total/1", logical: 900, run: "theirs", value: "{" }];
  journal.use(({ exchange }) => (exchange.holdings(), exchange.takePage(packJson({ entries, values }))));
  assert.throws(() => journal.use(({ exchange }) => exchange.takePage(Uint8Array.of(0, 0, 0, 1, 123))), SyntaxError);
  assert.deepEqual([journal.writes()[0].key, journal.protection().tokens], ["theirs", []]);
  assert.deepEqual(journal.use((file) => file.latest("")), folder.values);
  assert.match(journal.reports().join(), /^rows from the other node .* \(2\)$/);
});
