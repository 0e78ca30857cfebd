import type { Message } from "../../messages/message.ts";
import { say } from "./messages.ts";

/** What to try in place of a word that is not one of `known`: the nearest, or else all of them. */
export function suggest(word: string, known: readonly string[]): Message {
  const nearest = nearestWord(word, known);
  if (nearest) return didYouMean(nearest);
  return known.length > 0 ? say.tryOneOf({ words: known.slice(0, 30) }) : say.noneAllowed;
}

export function didYouMean(word: string): Message {
  return say.didYouMean({ word });
}

/** The word of `known` that `word` is probably a slip for. */
export function nearestWord(word: string, known: readonly string[]): string | undefined {
  let best: string | undefined;
  let bound = word.length < 5 ? 2 : 3;
  for (const candidate of known) {
    if (Math.abs(candidate.length - word.length) >= bound) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance < bound) [best, bound] = [candidate, distance];
  }
  return best;
}

/** Counts a swap of two neighbours as one edit. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const [above, row] = [rows[i - 1]!, [i]];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const replace = above[j - 1]! + Number(a[i - 1] !== b[j - 1]);
      row[j] = Math.min(above[j]! + 1, row[j - 1]! + 1, replace, swapped ? rows[i - 2]![j - 2]! + 1 : Infinity);
    }
    rows.push(row);
  }
  return rows[a.length]![b.length]!;
}
