/** Copies all that still reads in a damaged site.sqlite into a new one. */
import { sql } from "kysely";
import type { JournalFile } from "./journal_file.ts";
import { isSoundStamp, type StampedValue } from "./latest_values.ts";
import { type Cell, type Field, PageReader, type Tree } from "./page_reader.ts";
import { TOKEN_KIND, USER_KIND } from "./protected_kinds.ts";
import { hashOfFile, isSoundEntry, valueOf } from "./rows.ts";
import { type EntryRow, statement } from "./schema.ts";
import { isStateRow, LOST, lostEntryOf, type StateRow } from "./states.ts";

/** The log holds one transaction, so this bounds the room that it needs. */
const PAGES_AT_ONCE = 1000;
const ROOTS = statement(sql<{ name: string; rootpage: number }>`select name, rootpage from sqlite_schema`);

export type Salvaged = {
  entries: number;
  values: number;
  files: number;
  /** As far as the indexes that are left tell. */
  lostRows: number;
  lostPages: number;
  /** Some key's state may be among what is lost. */
  lostState: boolean;
};

/** `stateOnly` leaves out the entries that are no state, for a new file that lives in memory. */
export function salvage(
  path: string,
  { into, stateOnly = false }: { into: JournalFile; stateOnly?: boolean },
): Salvaged {
  using reader = new PageReader(path);
  const trees = treesOf(reader, into);
  const tree = (name: string): Tree => trees.get(name)!;
  const found = sortOut(reader, { trees });
  const countOf = (name: string): number =>
    tree(name).pages.values().reduce((sum, page) => sum + reader.cells(page).length, 0);

  // With no list of the winners and holes among the entries, a user or a token may have lost its revocation.
  const hasWinners = tree("state").lost === 0 && found.badStates === 0;
  const isInDoubt = !into.protection.isKnown && !hasWinners && (tree("entries").lost > 0 || found.badEntries > 0);
  if (isInDoubt) into.protection.doubtMs ??= Date.now();
  const isWanted = ({ kind, state }: Pick<EntryRow, "kind" | "state">): boolean =>
    !isInDoubt || state === "final" || (kind !== USER_KIND && kind !== TOKEN_KIND);

  let entries = 0;
  for (let start = 0; start < found.entryPages.length; start += PAGES_AT_ONCE) {
    const rows = found.entryPages.slice(start, start + PAGES_AT_ONCE).flatMap((page) => reader.cells(page))
      .map((cell) => entryIn(cell.fields())).filter((row) => row !== undefined).filter(isWanted);
    into.database.transaction(() => {
      for (const row of rows) if ((stateOnly && !row.state) || into.add(row)) entries++;
    });
    for (const row of rows) into.protection.offer(row);
  }

  let [files, lostWinners] = [0, 0];
  into.database.transaction(() => {
    for (const old of found.states.filter(({ kind, final }) => isWanted({ kind, state: final ? "final" : "set" }))) {
      const row = into.states.corrected(old);
      if (row?.sequence !== LOST || !into.states.offer(row)) continue;
      into.protection.offer(lostEntryOf(row));
      if (old.sequence !== LOST) lostWinners++;
    }
    for (const { name, time } of found.marks) if (name === "doubt") into.protection.doubtMs ??= time;
    const hasAllValues = tree("latest").lost === 0 && found.badValues === 0;
    for (const value of stampedValues(found, { hasAllValues })) into.values.offer(value);
  });
  for (const page of found.filePages) {
    for (const content of reader.cells(page).map((cell) => fileIn(cell.fields()))) {
      if (content && !into.file(hashOfFile(content)) && into.putFile(content)) files++;
    }
  }
  into.raiseFloor();
  const lostRows = Math.max(found.badEntries, countOf("sqlite_autoindex_entries_1") - entries) + found.badValues +
    Math.max(0, countOf("sqlite_autoindex_files_1") - files);
  const lostPages = ["entries", "latest", "files"].reduce((sum, name) => sum + tree(name).lost, 0);
  const lostState = lostWinners > 0 || (!hasWinners && lostRows + lostPages > 0);
  return { entries, values: found.values.size, files, lostRows, lostPages, lostState };
}

/** A table whose root the old file no longer names is looked for where a new file has it. */
function treesOf(reader: PageReader, model: JournalFile): Map<string, Tree> {
  const named = new Map(
    [...reader.tree(1).pages].flatMap((page) => reader.cells(page)).map((cell) => cell.fields() ?? [])
      .map(([, name, , root]) => [name, root]),
  );
  return new Map(
    model.database.all(ROOTS).map(({ name, rootpage }) => [name, reader.tree(Number(named.get(name) ?? rootpage))]),
  );
}

interface Found {
  /** In the order in which their entries were stored. */
  entryPages: number[];
  filePages: Set<number>;
  states: StateRow[];
  values: Map<string, string>;
  stamps: Map<string, Omit<StampedValue, "value"> & { place: number }>;
  marks: { name: Field; time: number }[];
  badEntries: number;
  badStates: number;
  badValues: number;
}

/** Goes through every page, and knows a row by its shape: the page that led to it may be the damaged one. */
function sortOut(reader: PageReader, { trees }: { trees: Map<string, Tree> }): Found {
  const free = reader.freePages();
  const owners = new Map<number, string>();
  for (const [name, { pages }] of trees) for (const page of pages) if (!owners.has(page)) owners.set(page, name);
  const places = new Map<number, number>();
  const found: Found = {
    ...{ entryPages: [], filePages: new Set(), states: [], values: new Map(), stamps: new Map(), marks: [] },
    ...{ badEntries: 0, badStates: 0, badValues: 0 },
  };
  for (let page = 2; page <= reader.count; page++) {
    const owner = owners.get(page);
    const cells = owner || !free?.has(page) ? reader.cells(page) : [];
    // An old entry does no harm, but an old value in a page that was given up would pass for the latest.
    const isCurrent = free ? !free.has(page) : trees.get("latest")!.pages.has(page);
    const middle = cells.map(({ rowid = 0 }) => rowid).sort((a, b) => a - b)[cells.length >> 1]!;
    for (const cell of cells) {
      const table = take(cell, { found, isCurrent, owner });
      if (table === "entries") places.set(page, middle);
      if (table === "files") found.filePages.add(page);
      if (table === owner) continue;
      if (owner === "entries") found.badEntries++;
      if (owner === "state") found.badStates++;
      if (owner === "latest") found.badValues++;
    }
  }
  found.entryPages = [...places.keys()].sort((a, b) => places.get(a)! - places.get(b)!);
  return found;
}

/** Gives the table that a sound row is of. Entries and files are too many to hold, and are read again. */
function take(
  { rowid, fields: read }: Cell,
  { found, isCurrent, owner }: { found: Found; isCurrent: boolean; owner?: string },
): string | undefined {
  const fields = read();
  if (!fields) return undefined;
  if (rowid !== undefined) {
    if (fields.length !== 4) return entryIn(fields) ? "entries" : fileIn(fields) ? "files" : undefined;
    const [, key, logical, run] = fields as [null, string, number, string];
    const stamp = { key, logical, run, place: rowid };
    if (isSoundStamp(stamp) && rowid > (found.stamps.get(key)?.place ?? 0)) found.stamps.set(key, stamp);
    return "stamps";
  }
  if (fields.length === 6) {
    const [kind, key, final, logical, run, sequence] = fields;
    const row = { kind, key, final, logical, run, sequence } as StateRow;
    if (!isStateRow(row)) return undefined;
    found.states.push(row);
    return "state";
  }
  const [key = null, value, checksum] = fields;
  if (owner === "marks" && typeof value === "number") found.marks.push({ name: key, time: value });
  if (fields.length > 3 || !isCurrent || valueOf({ key, value, checksum }) === undefined) return undefined;
  found.values.set(key as string, value as string);
  return "latest";
}

/** A stamp with no value is a deletion only if no value is lost. A value with no stamp gives way to any other. */
function stampedValues({ values, stamps }: Found, { hasAllValues }: { hasAllValues: boolean }): StampedValue[] {
  const keys = new Set([...values.keys(), ...hasAllValues ? stamps.keys() : []]);
  return [...keys].map((key) => ({ logical: 0, run: "", ...stamps.get(key), key, value: values.get(key) ?? null }))
    .sort((a, b) => a.logical - b.logical);
}

function entryIn(fields: Field[] = []): EntryRow | undefined {
  const [run, sequence, logical, time, kind, key, user, data, state, checksum = null] = fields;
  const row = { run, sequence, logical, time, kind, key, user, data, state, checksum } as EntryRow;
  return isSoundEntry(row) ? row : undefined;
}

function fileIn([hash, content]: Field[] = []): Uint8Array | undefined {
  return content instanceof Uint8Array && hashOfFile(content) === hash ? content : undefined;
}
