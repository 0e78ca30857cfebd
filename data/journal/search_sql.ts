/** The statements of a search. Each names its index, since SQLite's own choice may read the whole journal. */
import { type Compilable, type RawBuilder, sql } from "kysely";
import type { JournalQuery } from "../store.ts";
import { BLOCK_BITS, type EntryRow, statement } from "./schema.ts";

export type Cursor = NonNullable<JournalQuery["before"]>;

/** The entries from a logical time up to a cursor. */
export interface Stretch {
  first: number;
  before: Cursor;
}

export const IN_ORDER = "entries_in_order";
export const BY_KIND = "entries_by_kind";
export const BY_TIME = "entries_by_time";

export const INDEXES: Compilable<{ name: string }> = statement(sql`select name from pragma_index_list('entries')`);

/** The indexes that serve a query, the narrowest first. */
export function indexesFor({ key, user, kinds }: JournalQuery): string[] {
  return [key !== undefined && "entries_by_key", user && "entries_of_users", kinds && BY_KIND, IN_ORDER]
    .filter((index) => typeof index === "string" && index !== "") as string[];
}

export function highestUpTo(logical: number, index: string): Compilable<{ logical: number | null }> {
  return statement(sql`select max(logical) as logical from ${through(index)} where logical <= ${logical}`);
}

/** Gives a row if a block holds an entry of the query's times. */
export function timeIn(block: number, { fromMs = -Infinity, toMs = Infinity }: JournalQuery): Compilable<unknown> {
  return statement(sql`select 1 from ${through(BY_TIME)}
    where logical >> ${sql.lit(BLOCK_BITS)} = ${block} and time >= ${fromMs} and time < ${toMs} limit 1`);
}

export function runsAt(logical: number): Compilable<Cursor> {
  return statement(sql`select logical, run from ${through(IN_ORDER)} where logical = ${logical}`);
}

/** Newest first. */
export function matching(
  query: JournalQuery,
  { first, before, index }: Stretch & { index: string },
): Compilable<EntryRow> {
  const { kinds, key, user, fromMs, toMs, text, synonyms, unsearched = [], afterLogical, data = {}, limit } = query;
  const terms = [sql`logical >= ${first}`, sql`(logical, run) < (${before.logical}, ${before.run})`];
  if (kinds) terms.push(sql`kind in (${sql.join(kinds)})`);
  if (key !== undefined) terms.push(sql`key = ${key}`);
  if (user) terms.push(user === true ? sql`user is not null` : sql`user = ${user}`);
  if (fromMs !== undefined) terms.push(sql`time >= ${fromMs}`);
  if (toMs !== undefined) terms.push(sql`time < ${toMs}`);
  if (afterLogical !== undefined) terms.push(sql`logical > ${afterLogical}`);
  for (const word of text?.match(/\S+/g) ?? []) {
    const others = synonyms?.get(word) ?? [];
    const places = [word, ...others].flatMap((
      one,
    ) => [holding("key", one), holding("user", one), holding("data", JSON.stringify(one).slice(1, -1))]);
    const ofKinds = [...unsearched, ...others].map((kind) => sql`kind = ${kind}`);
    terms.push(sql`(${sql.join([...ofKinds, ...places], sql` or `)})`);
  }
  for (const [path, values] of Object.entries(data)) {
    // Data that is not JSON passes, so that the search reports it.
    if (values) terms.push(sql`iif(json_valid(data), data ->> ${`$.${path}`} in (${sql.join(values)}), true)`);
  }
  return statement(sql`select * from ${through(index)} where ${sql.join(terms, sql` and `)}
    order by logical desc, run desc limit ${limit}`);
}

/** Finds `text` anywhere, in any letter case. `like` is far quicker than `glob`, but knows the case of ASCII only. */
function holding(column: string, text: string): RawBuilder<unknown> {
  const letters = [...text].map((letter) => {
    const [lower, upper] = [letter.toLowerCase(), letter.toUpperCase()];
    return { letter, cases: lower !== upper && lower.length === upper.length ? lower + upper : undefined };
  });
  if (letters.every(({ letter, cases }) => !cases || letter < "\x80")) {
    return sql`${sql.ref(column)} like ${`%${text.replace(/[%_\\]/g, "\\$&")}%`} escape '\\'`;
  }
  const parts = letters.map(({ letter, cases }) => cases || "*?[".includes(letter) ? `[${cases ?? letter}]` : letter);
  return sql`${sql.ref(column)} glob ${`*${parts.join("")}*`}`;
}

function through(index: string): RawBuilder<unknown> {
  return sql`entries indexed by ${sql.id(index)}`;
}
