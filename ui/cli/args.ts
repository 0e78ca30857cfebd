/** All argument parsing, so that another parser can take the place of `node:util`'s in this one file. */

import { parseArgs } from "node:util";
import { suggest } from "../../gateway/base/suggest.ts";

/** A flag with a `value` takes one, and that is its placeholder in the help. */
export interface Flag {
  help: string;
  value?: string;
  repeats?: boolean;
}

/** A mistake on the command line or in the site file: exit status 2. */
export class UsageError extends Error {}

/** Marks a negative number, which the parser would take for flags. No real argument holds this character. */
const LITERAL = "\0";

/** A command's arguments. */
export class Args {
  readonly positionals: string[] = [];
  readonly #values = new Map<string, string[]>();

  constructor(words: string[], flags: Record<string, Flag>) {
    const options = Object.fromEntries(
      Object.entries(flags).map((
        [name, { value }],
      ) => [name, { type: value ? "string" as const : "boolean" as const }]),
    );
    const args = words.map((word) => /^-\.?\d/.test(word) ? LITERAL + word : word);
    for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
      if (token.kind === "positional") this.positionals.push(token.value.replace(LITERAL, ""));
      if (token.kind !== "option") continue;
      const { name, rawName, value, inlineValue } = token;
      const flag = Object.hasOwn(flags, name) ? flags[name] : undefined;
      if (!flag) {
        throw new UsageError(
          `there is no flag ${rawName} (${suggest(rawName, Object.keys(flags).map((key) => `--${key}`)).en})`,
        );
      }
      if (flag.value && (!value || (!inlineValue && value.startsWith("--")))) {
        throw new UsageError(`${rawName} needs a value (${rawName} ${flag.value})`);
      }
      if (!flag.value && value !== undefined) throw new UsageError(`${rawName} takes no value`);
      if (flag.value && !flag.repeats && this.has(name)) throw new UsageError(`${rawName} is given twice (remove one)`);
      this.#values.getOrInsert(name, []).push(value?.replace(LITERAL, "") ?? "");
    }
  }

  has(flag: string): boolean {
    return this.#values.has(flag);
  }

  get(flag: string): string | undefined {
    return this.#values.get(flag)?.[0];
  }

  all(flag: string): string[] {
    return this.#values.get(flag) ?? [];
  }

  need(flag: string): string {
    const value = this.get(flag);
    if (value === undefined) throw new UsageError(`--${flag} is missing`);
    return value;
  }

  /** The `KEY=VALUE` pairs of a flag that repeats. */
  pairs(flag: string): Record<string, string> {
    return Object.fromEntries(
      this.all(flag).map((pair) => {
        const [, key, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
        if (!key) throw new UsageError(`--${flag} takes KEY=VALUE, not "${pair}"`);
        return [key, value!];
      }),
    );
  }
}
