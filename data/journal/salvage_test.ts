import assert from "node:assert/strict";
import {
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { seededRandom } from "../../gateway/engineering/simulation/random.ts";
import { testUnless } from "../../tests/support/skip.ts";
import { cannotMount, smallDisk } from "../../tests/support/small_disk.ts";
import { rowsOf, scratchFolder } from "../test_store.ts";
import { JournalFile } from "./journal_file.ts";
import { PAGE_BYTES } from "./page_reader.ts";
import { keeperIn, PICTURE, PROTECTION, send, usedJournal } from "./test_journal.ts";

const FLIPS = Number(Deno.env.get("TWINLINE_SEEDS") ?? 120);
const valuesOf = (journal) => journal.use((file) => file.latest(""));

function wipe(path, start, length = PAGE_BYTES) {
  const bytes = readFileSync(path).fill(0x55, start, start + length);
  writeFileSync(path, bytes);
  return bytes;
}

/** Where the pages of a table or an index start. */
function pagesOf(path, name) {
  return rowsOf(path, `select pageno from dbstat where name = '${name}'`).map(([page]) => (page - 1) * PAGE_BYTES);
}

const HARMLESS = {
  "the header": (path) => wipe(path, 0, 100),
  "the whole first page": (path) => wipe(path, 0),
  "an index": (path) => wipe(path, pagesOf(path, "entries_by_key")[1]),
  "the root of the entries": (path) => wipe(path, pagesOf(path, "entries")[0]),
  "the table of winners": (path) => wipe(path, pagesOf(path, "state")[0]),
};

for (const [where, damage] of Object.entries(HARMLESS)) {
  Deno.test(`damage to ${where} loses nothing, even with no second copy, and the old file is kept`, () => {
    using folder = usedJournal();
    const stamps = () => rowsOf(folder.file, "select key, logical, run from stamps order by key");
    const before = stamps();
    rmSync(folder.copy);
    const damaged = damage(folder.file);
    using journal = keeperIn(folder.path);
    assert.deepEqual([journal.protection(), journal.writes()], [PROTECTION, folder.writes]);
    assert.deepEqual([valuesOf(journal), stamps()], [folder.values, before]);
    assert.deepEqual(journal.use((file) => file.file(folder.hash)), PICTURE);
    assert.equal(journal.state("picture")[0].data.title, "second");
    assert.match(journal.warnings.join(), /is damaged: .*Saved: 212 entries, 180 values and 1 files.*corrupt-1/);
    assert.equal(journal.reports().length, 1);
    assert.ok(readFileSync(`${folder.file}.corrupt-1`).equals(damaged));
  });
}

Deno.test("a dead page costs its own rows, which are counted, and which the other node fills in", () => {
  using folder = usedJournal();
  const other = new JournalFile(":memory:");
  using _ = other.database;
  {
    using journal = keeperIn(folder.path);
    journal.use(({ exchange }) => send(exchange, other.exchange));
  }
  for (const start of ["entries", "latest", "files"].map((name) => pagesOf(folder.file, name)[2])) {
    wipe(folder.file, start);
  }
  using journal = keeperIn(folder.path);
  const lost = folder.writes.length - journal.writes().length;
  assert.ok(lost > 0 && lost < 70 && Object.keys(valuesOf(journal)).length < 180);
  assert.match(journal.reports()[0], new RegExp(`Lost: at least ${lost + 1} rows; unreadable pages: 2`));
  journal.use(({ exchange }) => send(exchange, other.exchange));
  assert.deepEqual(other.latest(""), folder.values, "a lost value does not pass for a deleted one");
  journal.use(({ exchange }) => send(other.exchange, exchange));
  assert.deepEqual([journal.writes(), valuesOf(journal)], [folder.writes, folder.values]);
  assert.deepEqual(journal.use((file) => file.file(folder.hash)), PICTURE);
  other.exchange.compare(journal.use(({ exchange }) => exchange.holdings()));
  assert.deepEqual(other.exchange.nextPage(), { bytes: undefined, last: true }, "the refill is asked for once");
});

Deno.test("a file that is cut short gives its first part, and no revoked token comes back", () => {
  for (const hasCopy of [true, false]) {
    using folder = usedJournal();
    if (!hasCopy) rmSync(folder.copy);
    truncateSync(folder.file, pagesOf(folder.file, "entries").at(-1));
    using journal = keeperIn(folder.path);
    assert.deepEqual(journal.protection(), PROTECTION);
    assert.ok(journal.writes().length > 130 && journal.writes().length < 200);
    assert.deepEqual(journal.state("picture"), [], "nor does an older state");
  }
});

Deno.test("with the winners and the latest entries both gone and no copy, nobody gets in and nothing is written", () => {
  using folder = usedJournal();
  rmSync(folder.copy);
  for (const start of [pagesOf(folder.file, "state")[0], pagesOf(folder.file, "entries").at(-1)]) {
    wipe(folder.file, start);
  }
  using journal = keeperIn(folder.path);
  assert.deepEqual(journal.protection(), { users: [], tokens: [], readOnly: true });
});

Deno.test("what a crash left in the log is salvaged too", () => {
  using folder = usedJournal();
  using crashed = scratchFolder();
  {
    using journal = keeperIn(folder.path);
    journal.use((file) => file.append([{ kind: "write", key: "last", data: 1 }]));
    cpSync(folder.path, crashed.path, { recursive: true });
  }
  wipe(`${crashed.path}/site.sqlite`, 0, 100);
  using journal = keeperIn(crashed.path);
  assert.deepEqual([journal.writes()[0].key, journal.writes().length, journal.reports().length], ["last", 201, 1]);
});

Deno.test("a salvage that a crash cut short at any step is finished at the next start", () => {
  for (const step of ["half made", "made", "old file aside"]) {
    using folder = usedJournal();
    const damaged = wipe(folder.file, 0, 100);
    {
      using journal = keeperIn(folder.path);
      journal.writes();
    }
    renameSync(folder.file, `${folder.file}.${step === "half made" ? "salvaging" : "salvaged"}`);
    if (step === "half made") truncateSync(`${folder.file}.salvaging`, 10_000);
    if (step !== "old file aside") renameSync(`${folder.file}.corrupt-1`, folder.file);
    using journal = keeperIn(folder.path);
    assert.deepEqual([journal.writes(), journal.reports().length], [folder.writes, 1], step);
    assert.deepEqual(readdirSync(folder.path).filter((name) => /salvag|corrupt/.test(name)), ["site.sqlite.corrupt-1"]);
    assert.ok(readFileSync(`${folder.file}.corrupt-1`).equals(damaged));
  }
});

testUnless(cannotMount(), "with no room to salvage, the old file stays, and its state is served from memory", () => {
  using folder = usedJournal();
  using disk = smallDisk();
  const damaged = wipe(folder.file, 0, 100);
  cpSync(folder.file, `${disk.path}/site.sqlite`);
  disk.fill();
  {
    using journal = keeperIn(disk.path);
    assert.deepEqual([journal.protection(), valuesOf(journal)], [PROTECTION, folder.values]);
    assert.match(journal.reports().join(), /no room to salvage/);
    assert.throws(() => journal.use((file) => file.putLatest({ a: 1 })), /free some space/);
    assert.ok(readFileSync(`${disk.path}/site.sqlite`).equals(damaged));
  }
  disk.free();
  using journal = keeperIn(disk.path);
  assert.deepEqual(journal.writes(), folder.writes);
});

Deno.test("no flipped bit stops a start, shows a wrong row, lifts protection, or costs more than a page", () => {
  using folder = usedJournal();
  const [sound, copy] = [folder.file, folder.copy].map((path) => readFileSync(path));
  const used = [...sound.keys()].filter((at) => sound[at] !== 0);
  const byKey = new Map(folder.writes.map((entry) => [entry.key, entry]));
  const random = seededRandom(17);
  const below = (count) => Math.floor(random() * count);
  for (let flip = 0; flip < FLIPS; flip++) {
    // One in four hits the header of the file or of a page.
    const page = below(sound.length / PAGE_BYTES) * PAGE_BYTES;
    const at = flip % 8 === 0 ? below(110) : flip % 8 === 4 ? page + below(16) : used[below(used.length)];
    const [bit, hasCopy] = [below(8), random() < 0.5];
    const what = `bit ${bit} of byte ${at}, ${hasCopy ? "with" : "without"} the copy`;
    using place = scratchFolder();
    writeFileSync(`${place.path}/site.sqlite`, Uint8Array.from(sound).with(at, sound[at] ^ 1 << bit));
    if (hasCopy) writeFileSync(`${place.path}/protection.json`, copy);
    try {
      using journal = keeperIn(place.path);
      const other = new JournalFile(":memory:");
      using _ = other.database;
      const { users, tokens, readOnly } = journal.protection();
      if (hasCopy) assert.deepEqual({ users, tokens, readOnly }, PROTECTION);
      assert.ok(readOnly && users.every((name) => name === "kim") && tokens.every((name) => name === "scada"));
      assert.notEqual(journal.state("picture")[0]?.data.title, "first");
      assert.deepEqual(journal.use((file) => file.file(folder.hash)) ?? PICTURE, PICTURE);
      const values = Object.entries(valuesOf(journal));
      for (const [key, value] of values) assert.deepEqual(value, folder.values[key]);
      journal.use((file) => file.append([{ kind: "note", key: "after", data: 1, state: "set" }]));
      journal.use((file) => file.putLatest({ after: 1 }));
      journal.use(({ exchange }) => send(exchange, other.exchange));
      assert.deepEqual(other.state("token").filter(({ key, data }) => key === "stolen" && data), []);
      const writes = other.entries({ kinds: ["write"], limit: 1e5 });
      for (const entry of writes) assert.deepEqual(entry, byKey.get(entry.key));
      const lost = 200 - writes.length + 180 - values.length;
      assert.ok(lost < 130, `${lost} rows are lost`);
      if (lost > 0) assert.ok(journal.reports().length > 0, "the loss is silent");
      assert.ok(!existsSync(`${place.path}/site.sqlite.corrupt-2`));
    } catch (error) {
      throw new Error(what, { cause: error });
    }
  }
});
