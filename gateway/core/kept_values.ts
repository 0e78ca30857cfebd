import type { Merged } from "../../data/replica.ts";
import type { Journal, Json } from "../../data/store.ts";

/** The latest values with this prefix that a merge has replaced. One that it has deleted is `undefined`. */
export function replacedIn({ keys, offered }: Merged, prefix: string): Map<string, Json | undefined> {
  const replaced = new Map<string, Json | undefined>();
  for (const key of keys) if (key.startsWith(prefix)) replaced.set(key, undefined);
  for (const [key, value] of offered) if (replaced.has(key)) replaced.set(key, JSON.parse(value));
  return replaced;
}

/** A copy in memory of the journal's latest values with one prefix, so that a takeover has nothing to read. */
export class KeptValues {
  /** By their whole keys. */
  all: Record<string, Json> = {};
  readonly #journal: Pick<Journal, "latest" | "putLatest">;
  readonly #prefix: string;
  /** The last write of each key, until it is on disk. It will outrank whatever is merged meanwhile. */
  readonly #unstored = new Map<string, Promise<void>>();

  constructor(journal: Pick<Journal, "latest" | "putLatest">, prefix: string) {
    this.#journal = journal;
    this.#prefix = prefix;
  }

  async restore(): Promise<void> {
    this.all = await this.#journal.latest(this.#prefix);
  }

  merged(merged: Merged): void {
    for (const [key, value] of replacedIn(merged, this.#prefix)) if (!this.#unstored.has(key)) this.note(key, value);
  }

  /** Changes the copy alone. */
  note(key: string, value: Json | undefined): void {
    if (value === undefined) delete this.all[key];
    else this.all[key] = value;
  }

  /** As the journal's own, and the copy changes at once. */
  putLatest(values: Record<string, Json | undefined>): Promise<void> {
    const keys = Object.keys(values);
    const storing: Promise<void> = this.#journal.putLatest(values).finally(() => {
      for (const key of keys) if (this.#unstored.get(key) === storing) this.#unstored.delete(key);
    });
    for (const key of keys) {
      this.note(key, values[key]);
      this.#unstored.set(key, storing);
    }
    return storing;
  }
}
