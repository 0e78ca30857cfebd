/** What the product says to people, as data. Logic looks at a message's code and arguments, and never at its wording. */

const LANGUAGES = ["en", "ko"] as const;
export type Language = typeof LANGUAGES[number];

/** A text is shown as it is in every language, so it is a name, a figure or a quotation. A list is joined by commas. */
export type Argument = string | number | Message | readonly (string | number | Message)[];

/**
 * Plain data, which crosses threads. It carries its wording in each language, so whoever shows it needs no catalogue,
 * and may be of another version.
 */
export interface Message extends Readonly<Record<Language, string>> {
  /** `CATALOGUE.KEY`, such as `line.refused`. */
  readonly code: string;
  readonly args?: Readonly<Record<string, Argument>>;
  /** What led to it. */
  readonly cause?: Message;
}

/** The code of words that are not in a catalogue. */
export const PLAIN = "plain";

/** Words that are not ours, and so the same in every language: a user's, a plug-in's, a device's or the system's. */
export function plain(text: string): Message {
  return { code: PLAIN, en: text, ko: text };
}

/** Several messages as one. The first is its cause. */
export function joined(parts: readonly (Message | string)[], separator = "; "): Message {
  const messages = parts.map((part) => typeof part === "string" ? plain(part) : part);
  if (messages.length === 1) return messages[0]!;
  const wording = (language: Language): string => messages.map((message) => message[language]).join(separator);
  return { code: "joined", args: { parts: messages }, cause: messages[0], en: wording("en"), ko: wording("ko") };
}

/** Whether both say the same. Two messages are seldom one object. */
export function sameMessage(a: Message | undefined, b: Message | undefined): boolean {
  return a === b || (a?.code === b?.code && a?.en === b?.en);
}

/** The message itself or the nearest of its causes that is of one kind: `findCause(reason, say.refused)`. */
export function findCause(message: Message | undefined, { code }: { code: string }): Message | undefined {
  while (message && message.code !== code) message = message.cause;
  return message;
}
