import { structuredPatch } from "diff";
import type { FileChange } from "./draft.ts";

const MOST_LINES = 600;
/** Beyond this many changed lines the search for the shortest difference takes too long. */
const MOST_EDITS = 1000;

/** How each file's text differs. A file that is missing counts as empty. */
export function differences(before: Record<string, string>, after: Record<string, string>): FileChange[] {
  return [...new Set([...Object.keys(after), ...Object.keys(before)])]
    .filter((file) => before[file] !== after[file])
    .map((file) => {
      const [old, text] = [before[file] ?? "", after[file] ?? ""];
      const patch = old && text &&
        structuredPatch("", "", old, text, "", "", { context: 2, maxEditLength: MOST_EDITS });
      const hunks = patch
        ? patch.hunks.map(({ newStart, lines }) => ({
          line: newStart,
          lines: lines.filter((line) => line[0] !== "\\"),
        }))
        : [{
          line: 1,
          lines: [...onlyIn(old, text).map((line) => `-${line}`), ...onlyIn(text, old).map((line) => `+${line}`)],
        }];
      const count = (mark: string): number =>
        hunks.reduce((sum, { lines }) => sum + lines.filter((line) => line[0] === mark).length, 0);
      let room = MOST_LINES;
      const shown = hunks.flatMap(({ line, lines }) => {
        const part = lines.slice(0, Math.max(room, 0));
        room -= lines.length;
        return part.length > 0 ? [{ line, lines: part }] : [];
      });
      return { file, added: count("+"), removed: count("-"), hunks: shown, ...room < 0 && { cut: true } };
    });
}

function onlyIn(text: string, other: string): string[] {
  const lines = new Set(other.split("\n"));
  return text.split("\n").filter((line) => line && !lines.has(line));
}
