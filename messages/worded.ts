/**
 * A message as the API, the journal and other nodes have it: `reason` in English, with `reasonKo` and `reasonCode`
 * beside it. Whoever knows only `reason` reads on, and a record that has only `reason` still gives a message.
 */

import { type Message, PLAIN } from "./message.ts";

export type Worded<Key extends string, Text = string> =
  & { [K in Key]: Text }
  & { [K in `${Key}Ko` | `${Key}Code`]?: Text };

/** The fields for a message, to spread into a record. Words that are not ours have only the first. */
export function worded<Key extends string>(key: Key, message: Message): Worded<Key>;
export function worded<Key extends string>(key: Key, message: Message | undefined): Partial<Worded<Key>>;
export function worded(key: string, message: Message | undefined): Record<string, string | undefined> {
  if (!message || message.code === PLAIN) return { [key]: message?.en };
  return { [key]: message.en, [`${key}Ko`]: message.ko, [`${key}Code`]: message.code };
}

/** The message that {@link worded} put in a record, without its arguments and cause. */
export function messageIn<Key extends string>(record: NoInfer<Worded<Key>>, key: Key): Message;
export function messageIn<Key extends string>(record: NoInfer<Partial<Worded<Key>>>, key: Key): Message | undefined;
export function messageIn(record: Record<string, string | undefined>, key: string): Message | undefined {
  const en = record[key];
  return en === undefined ? undefined : { code: record[`${key}Code`] ?? PLAIN, en, ko: record[`${key}Ko`] ?? en };
}

/** As {@link worded}, with three lists of one length. */
export function wordedList<Key extends string>(key: Key, messages: readonly Message[]): Worded<Key, string[]> {
  const each = (part: "en" | "ko" | "code"): string[] => messages.map((message) => message[part]);
  return { [key]: each("en"), [`${key}Ko`]: each("ko"), [`${key}Code`]: each("code") } as Worded<Key, string[]>;
}

/** The messages that {@link wordedList} put in a record. */
export function messagesIn<Key extends string>(record: NoInfer<Partial<Worded<Key, string[]>>>, key: Key): Message[] {
  const lists = record as Record<string, string[] | undefined>;
  const [ko, codes] = [lists[`${key}Ko`], lists[`${key}Code`]];
  return lists[key]?.map((en, index) => ({ code: codes?.[index] ?? PLAIN, en, ko: ko?.[index] ?? en })) ?? [];
}
