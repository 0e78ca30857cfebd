/** The gateway records some orders under names of its own, such as `alarm action horn`. */
import { coreTexts } from "./texts.ts";

/** Who did something, in the language in use. */
export function userName(user: string | undefined): string | undefined {
  return user && renamed(user, Object.entries(coreTexts().ownUsers));
}

/** The words of a search, with a name that {@link userName} gave put back as it is recorded. */
export function asRecorded(words: string): string {
  return renamed(words, Object.entries(coreTexts().ownUsers).map(([recorded, shown]) => [shown, recorded]));
}

function renamed(text: string, names: [from: string, to: string][]): string {
  const [from, to] = names.find(([from]) => from.endsWith(" ") ? text.startsWith(from) : text === from) ?? [];
  return from === undefined ? text : to + text.slice(from.length);
}
