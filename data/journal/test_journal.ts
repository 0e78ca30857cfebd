/** A site.sqlite that has had some use, and ways to damage it. */
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { messageIn } from "../../messages/worded.ts";
import { scratchFolder } from "../test_store.ts";
import { JournalKeeper } from "./journal_keeper.ts";
import { DAMAGE_KIND } from "./protected_kinds.ts";

const user = (name, more) => ({ name, role: "viewer", passwordHash: "scrypt$1$1$1$salt$key", ...more });
const token = (name) => ({ id: name, name, role: "admin", by: "kim", created: "2026" });
const set = (kind, key, data) => ({ kind, key, data, state: "set" });
const final = (kind, key) => ({ kind, key, data: null, state: "final" });

export const PICTURE = Uint8Array.from({ length: 9000 }, (_, index) => index % 251);

/** Opens the journal of a folder, for `using`, as one run of the gateway would. */
export function keeperIn(folder) {
  const warnings = [];
  const keeper = new JournalKeeper(join(folder, "site.sqlite"), (message) => warnings.push(message.en));
  const state = (kind) => keeper.use((file) => file.state(kind));
  return {
    keeper,
    warnings,
    state,
    use: (work) => keeper.use(work),
    writes: () => keeper.use((file) => file.entries({ kinds: ["write"], limit: 1e5 })),
    reports: () => state(DAMAGE_KIND).map(({ data }) => messageIn(data, "reason").en),
    /** Who may come in, and whether they may write. */
    protection: () => ({
      users: state("user").filter(({ data }) => data && !data.disabled).map(({ key }) => key),
      tokens: state("token").filter(({ data }) => data).map(({ key }) => key),
      readOnly: state("read_only")[0]?.data.action === "read_only",
    }),
    [Symbol.dispose]: () => keeper.close(),
  };
}

export const PROTECTION = { users: ["kim"], tokens: ["scada"], readOnly: true };

/** A folder, for `using`, whose journal has {@link PROTECTION} after laxer states, and that many writes. */
export function usedJournal({ writes = 200 } = {}) {
  const folder = scratchFolder();
  const path = join(folder.path, "site.sqlite");
  using journal = keeperIn(folder.path);
  const hash = journal.use((file) => {
    file.append([
      ...["kim", "lee", "park"].map((name) => set("user", name, user(name))),
      ...["scada", "stolen"].map((name) => set("token", name, token(name))),
      set("read_only", "site", { action: "writable" }),
      set("picture", "plan", { title: "first" }),
    ]);
    file.append(Array.from({ length: writes }, (_, n) => ({ kind: "write", key: `tag${n}`, data: { n: `<${n}>` } })));
    const keys = Array.from({ length: writes }, (_, n) => `total/${n}`);
    file.putLatest(Object.fromEntries(keys.map((key) => [key, { old: key.repeat(9) }])));
    file.putLatest(Object.fromEntries(keys.map((key, n) => [key, n % 10 === 9 ? undefined : { count: 1000 + n }])));
    const hash = file.putFile(PICTURE);
    file.append([
      final("user", "lee"),
      set("user", "park", user("park", { disabled: true })),
      final("token", "stolen"),
      set("read_only", "site", { action: "read_only" }),
      set("picture", "plan", { title: "second", hash }),
    ]);
    return hash;
  });
  writeFileSync(join(folder.path, "site.cache"), "");
  return {
    ...folder,
    file: path,
    copy: join(folder.path, "protection.json"),
    hash,
    writes: journal.writes(),
    values: journal.use((file) => file.latest("")),
  };
}

/** Flips a bit of the byte that lies `offset` into each place where a file has this text. */
export function flipIn(path, text, { offset = 0, bit = 0 } = {}) {
  const bytes = readFileSync(path);
  assert.ok(bytes.includes(text), `${path} has no ${text}`);
  for (let at = -1; (at = bytes.indexOf(text, at + 1)) >= 0;) bytes[at + offset] ^= 1 << bit;
  writeFileSync(path, bytes);
}

export function runSql(path, text) {
  using database = new DatabaseSync(path);
  database.exec(text);
}

/** Brings one file all that another has for it. Gives the entries that it was told of. */
export function send(from, to) {
  const merged = [];
  from.compare(to.holdings());
  for (let page; !page?.last;) if ((page = from.nextPage()).bytes) merged.push(...to.takePage(page.bytes).entries);
  return merged;
}
