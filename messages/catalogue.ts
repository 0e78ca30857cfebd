import type { Argument, Language, Message } from "./message.ts";

/**
 * `{name}`, or `{name|one|many}`, which chooses by a count, or `{name||}` for an argument that only the other language
 * shows. Braces that hold anything else stand for themselves.
 */
const PLACEHOLDER = /\{(\w+)(?:\|([^|{}]*)\|([^|{}]*))?\}/g;

type Name<Inner extends string> = Inner extends `${infer Count}|${string}|${string}` ? Name<Count>
  : Inner extends "" | `${string}${" " | ":" | "{" | '"' | "." | "," | "|"}${string}` ? never
  : Inner;

/** The names of a wording's placeholders. */
type Names<Wording> = Wording extends `${string}{${infer Rest}`
  ? (Rest extends `${infer Inner}}${string}` ? Name<Inner> : never) | Names<Rest>
  : never;

type Arguments<Wording> = { readonly [N in Names<Wording>]: N extends "cause" ? Message : Argument };

/** Each wording, if it has the placeholders of the English; else a type that says which it must have. */
type Translation<English, Given> = {
  [Key in keyof English | keyof Given]: Key extends keyof English & keyof Given
    ? [Names<English[Key]>, Names<Given[Key]>] extends [Names<Given[Key]>, Names<English[Key]>] ? Given[Key]
    : { needsPlaceholders: Names<English[Key]> }
    : Key extends keyof English ? string
    : never;
};

/** For each key a message or, where its wording has placeholders, a function that makes one. Both have its `code`. */
type Catalogue<English> = {
  readonly [Key in keyof English]: [Names<English[Key]>] extends [never] ? Message
    : ((args: Arguments<English[Key]>) => Message) & { readonly code: string };
};

/**
 * The messages of one folder. One that has no Korean, or other placeholders there, does not compile.
 *
 * ```ts
 * export const say = defineMessages("line", {
 *   en: { closed: "the line is closed", unopened: "{port} did not open: {cause}" },
 *   ko: { closed: "회선이 닫혀 있음", unopened: "{port} 열기 실패: {cause}" },
 * });
 * say.unopened({ port, cause: messageOf(error) });
 * ```
 */
export function defineMessages<const English extends Record<string, string>, const Korean>(
  name: string,
  wordings: { en: English; ko: Korean & Translation<English, Korean> },
): Catalogue<English> {
  const entries = Object.entries(wordings.en).map(([key, en]) => {
    const [code, ko] = [`${name}.${key}`, (wordings.ko as Record<string, string>)[key]!];
    if (en.search(PLACEHOLDER) < 0) return [key, { code, en, ko }];
    const make = (given: Record<string, Argument>): Message => {
      const { cause, ...args } = given;
      return { code, args, cause: cause as Message, en: filled(en, given, "en"), ko: filled(ko, given, "ko") };
    };
    return [key, Object.assign(make, { code })];
  });
  return Object.fromEntries(entries);
}

function filled(wording: string, args: Record<string, Argument>, language: Language): string {
  return wording.replace(PLACEHOLDER, (_, name: string, one?: string, many?: string) => {
    if (one === undefined) return written(args[name]!, language);
    return args[name] === 1 ? one : many!;
  });
}

function written(argument: Argument, language: Language): string {
  if (typeof argument !== "object" || argument === null) return String(argument);
  return "code" in argument ? argument[language] : argument.map((each) => written(each, language)).join(", ");
}
