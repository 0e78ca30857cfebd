/** The words that people head a column with. */

import type { Message } from "../../../messages/message.ts";
import { nearestWord, suggest } from "../../base/suggest.ts";
import { quoted } from "../config/fields.ts";
import { Item } from "../config/item.ts";
import { say } from "./messages.ts";
import { headerName, type Table } from "./table.ts";

/** Columns for people. Any other that is not known is refused, since it may hold a scale under another name. */
export const REMARKS = /^(#.*|remarks?|notes?|comments?|no\.?|비고|번호|순번|연번|메모)$/;

export function squeezed(text: string): string {
  return text.toLowerCase().replace(/[\s_-]+/g, "");
}

/** What each word stands for. `table` gives the words for a name, and each of `own` stands for itself. */
export function wordsOf(table: Record<string, string>, own: readonly string[] = []): Map<string, string> {
  return new Map([
    ...own.map((name) => [squeezed(name), name] as const),
    ...Object.entries(table).flatMap(([name, words]) => words.split(" ").map((word) => [word, name] as const)),
  ]);
}

/** The column that a title stands for, or else its own words. One in two languages, such as 주소(Address), must agree. */
export function columnOf(title: string, words: ReadonlyMap<string, string>): string {
  const plain = squeezed(title).replace(/[*:]$/, "");
  const [, first = plain, second = first] = /^([^(]+)\((.+)\)$/.exec(plain) ?? [];
  return (words.get(first) === words.get(second) ? words.get(first) : undefined) ?? headerName(title);
}

/** Reports each column that is not known, or that comes twice. `parent` is where the list is named. */
export function checkHeader(
  { source, header }: Table,
  { columns, parent }: { columns: readonly string[]; parent?: Item },
): void {
  for (const [index, { text, at }] of header.entries()) {
    if (!text || REMARKS.test(text)) continue;
    const cell = new Item(source, { parent, at });
    if (!columns.includes(text)) {
      const args = { column: quoted(text), advice: suggest(text, columns) };
      cell.fail(nearestWord(text, columns) ? say.misspeltColumn(args) : say.unknownColumn(args));
    } else if (header.findIndex((other) => other.text === text) < index) {
      cell.fail(say.columnTwice({ column: text }));
    }
  }
}

/** What is wrong with a filled cell whose column has no title. */
export function underNoHeader(text: string): Message {
  return say.underNoHeader({ value: quoted(text) });
}
