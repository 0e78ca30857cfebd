/** What the searches of the journal share. */
import { z } from "zod";
import type { JournalQuery } from "../../../data/store.ts";
import { refusing } from "../checking.ts";
import { say } from "./messages.ts";

const MAX_CHARS = 500;
const ENTRY_ID = /^(\d{1,15})-(.+)$/;

/** The parameter that names the entry at which the page before ended. */
export const BEFORE: z.ZodType<JournalQuery["before"]> = refusing(
  z.string().regex(ENTRY_ID),
  ({ value }) => say.badCursor({ text: String(value) }),
).transform((id) => {
  const [, logical, run] = ENTRY_ID.exec(id)!;
  return { logical: Number(logical), run: run! };
}).optional().describe("The id of the last entry of the page before");

/** The parameter `q` of a search of the journal. */
export function searchWords(where: string): z.ZodType<string | undefined> {
  return refusing(z.string().max(MAX_CHARS), say.searchTooLong({ max: MAX_CHARS })).optional()
    .describe(`Words that must all occur in ${where}, in any order`);
}

/** The journal's own search also finds the names of fields, so it only narrows. This tests what a reader sees. */
export function holdsWords(shown: unknown[], q = "", synonyms?: JournalQuery["synonyms"]): boolean {
  const text = shown.join("\n").toLowerCase();
  return q.split(/\s+/).every((word) =>
    text.includes(word.toLowerCase()) || synonyms?.get(word)?.some((other) => shown.includes(other))
  );
}

/** A page shows "write" and "done" in its user's language, and so says what a word of `q` is recorded as. */
export const SYNONYMS: z.ZodType<JournalQuery["synonyms"]> = refusing(
  z.string().max(MAX_CHARS),
  say.searchTooLong({ max: MAX_CHARS }),
).transform((text) => {
  const synonyms = new Map<string, string[]>();
  for (const [, word, other] of text.matchAll(/(\S+)=(\w+)/g)) synonyms.getOrInsert(word!, []).push(other!);
  return synonyms;
}).optional().describe("Pairs WORD=NAME, joined by spaces: the kind, event or outcome that a word of q also finds");
