import { sql } from "kysely";
import type { Database } from "../database.ts";
import type { JournalEntry, JournalQuery } from "../store.ts";
import { entryOf } from "./rows.ts";
import { site } from "./schema.ts";

const MAX_ENTRIES_PER_ANSWER = 100_000;

/** Newest first. */
export function findEntries(
  database: Database,
  { kinds, key, user, fromMs, toMs, text, before, limit }: JournalQuery,
): JournalEntry[] {
  if (!(limit >= 0)) throw new Error(`a journal query needs a limit of 0 or more, not ${limit}`);
  if (Number.isNaN(fromMs) || Number.isNaN(toMs)) throw new Error("a time in the journal query is not a number");
  let query = site.selectFrom("entries").selectAll().orderBy("logical", "desc").orderBy("run", "desc")
    .limit(Math.min(Math.floor(limit), MAX_ENTRIES_PER_ANSWER));
  if (kinds) query = query.where("kind", "in", kinds);
  if (key !== undefined) query = query.where("key", "=", key);
  if (user) query = user === true ? query.where("user", "is not", null) : query.where("user", "=", user);
  if (fromMs !== undefined) query = query.where("time", ">=", fromMs);
  if (toMs !== undefined) query = query.where("time", "<", toMs);
  if (before) query = query.where(sql<boolean>`(logical, run) < (${before.logical}, ${before.run})`);
  if (text) {
    const [plain, quoted] = [inAnyCase(text), inAnyCase(JSON.stringify(text).slice(1, -1))];
    query = query.where(sql<boolean>`(key glob ${plain} or user glob ${plain} or data glob ${quoted})`);
  }
  return database.all(query).map(entryOf);
}

/** A glob that finds `text` anywhere. SQLite's own `like` knows the letter case of ASCII only. */
function inAnyCase(text: string): string {
  const parts = [...text].map((letter) => {
    const [lower, upper] = [letter.toLowerCase(), letter.toUpperCase()];
    if (lower !== upper && lower.length === upper.length) return `[${lower}${upper}]`;
    return "*?[".includes(letter) ? `[${letter}]` : letter;
  });
  return `*${parts.join("")}*`;
}
