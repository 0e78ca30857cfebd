/** Turns the strings in what a plug-in gives into messages. What is not an object is left for the gateway's guards. */
import type { Text } from "../../../drivers/driver.ts";
import { plain } from "../../../messages/message.ts";

/** A part of the contract as a plug-in has it: with a string for each `Text`. */
export type WithStrings<T> = T extends Text ? string
  : T extends Uint8Array | AbortSignal ? T
  : T extends Promise<infer Result> ? Promise<WithStrings<Result>>
  : T extends (...args: infer Args) => infer Result ? (...args: WithStrings<Args>) => WithStrings<Result>
  : T extends object ? { [Key in keyof T]: WithStrings<T[Key]> }
  : T;

const MOST_KEPT = 100;

/** The message of each recent string, so that equal words share one, and a message of ours comes back as itself. */
export class Texts {
  readonly #kept = new Map<string, Text>();

  /** The string that a plug-in is given for a message. */
  give(text: Text): string {
    return this.#keep(text).en;
  }

  /** The message for a plug-in's words. */
  take(words: unknown): Text {
    return this.#kept.get(String(words)) ?? this.#keep(textOf(words));
  }

  #keep(text: Text): Text {
    this.#kept.delete(text.en);
    if (this.#kept.size === MOST_KEPT) this.#kept.delete(this.#kept.keys().next().value!);
    this.#kept.set(text.en, text);
    return text;
  }
}

/** A plug-in's words, of whatever type. */
export function textOf(words: unknown): Text {
  return plain(String(words ?? ""));
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

/** A copy of an object's fields, its class's getters among them, with some changed. The object itself may be frozen. */
export function changed<T>(value: unknown, changes: (own: Record<string, unknown>) => object): T {
  if (!isObject(value)) return value as T;
  const fields = { ...value };
  for (let holder = value; holder && holder !== Object.prototype; holder = Object.getPrototypeOf(holder)) {
    for (const key of Object.getOwnPropertyNames(holder)) {
      if (!(key in fields) && typeof value[key] !== "function") fields[key] = value[key];
    }
  }
  return { ...fields, ...changes(fields) } as T;
}

/** As {@link changed}, for each entry of a record. */
export function eachChanged<T>(record: unknown, changes: (own: Record<string, unknown>) => object): T {
  if (!isObject(record)) return record as T;
  return Object.fromEntries(Object.entries(record).map(([key, entry]) => [key, changed(entry, changes)])) as T;
}
