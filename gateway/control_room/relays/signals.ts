import { BAD, GOOD } from "../../../data/quality.ts";
import type { TagTable } from "../../core/tags/tag_table.ts";
import type { Binding } from "./config.ts";

/** A tag's number while it is good. */
export function goodId(table: TagTable, tag: string): number | undefined {
  const id = table.find(tag);
  return id !== undefined && table.quality(id) === GOOD ? id : undefined;
}

/** A signal's last level, good or stale. */
export function lastLevel(table: TagTable, { tag, inverted = false }: Binding): boolean | undefined {
  const id = table.find(tag);
  return id === undefined || table.quality(id) === BAD ? undefined : (table.number(id) !== 0) !== inverted;
}

/** A signal's level while its tag is good. */
export function goodLevel(table: TagTable, binding: Binding): boolean | undefined {
  return goodId(table, binding.tag) === undefined ? undefined : lastLevel(table, binding);
}

/** Who follows which tags. Tag numbers change with the site, so make a new one for each. */
export class Followers<T> {
  readonly #table: TagTable;
  readonly #byId = new Map<number, T[]>();

  constructor(table: TagTable) {
    this.#table = table;
  }

  add(tag: string, follower: T): void {
    const id = this.#table.find(tag);
    if (id !== undefined) this.#byId.getOrInsert(id, []).push(follower);
  }

  /** The followers of any of these tags, each once. */
  of(ids: Uint32Array): Iterable<T> {
    let found: Set<T> | undefined;
    if (this.#byId.size > 0) {
      for (const id of ids) this.#byId.get(id)?.forEach((follower) => (found ??= new Set()).add(follower));
    }
    return found ?? [];
  }
}
