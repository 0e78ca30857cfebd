import type { Cancel } from "../../drivers/driver.ts";
import type { TagTable } from "../../gateway/core/tags/tag_table.ts";

const shared = new WeakMap<TagTable, ChangeMarks>();

/** In which commit each tag last changed. All clients share it, so a change costs the same for 200 of them as for one. */
export class ChangeMarks {
  /** Counts the commits. */
  latest = 0;
  readonly #table: TagTable;
  #marks = new Float64Array(0);
  #holders = 0;
  #cancel: Cancel | undefined;

  private constructor(table: TagTable) {
    this.#table = table;
  }

  /** Changes are marked until every holder has called {@link release}. */
  static hold(table: TagTable): ChangeMarks {
    const marks = shared.getOrInsertComputed(table, () => new ChangeMarks(table));
    if (marks.#holders++ === 0) marks.#cancel = table.subscribe((ids) => marks.#mark(ids));
    return marks;
  }

  release(): void {
    if (--this.#holders > 0) return;
    this.#cancel!();
    shared.delete(this.#table);
  }

  hasChanged(id: number, since: number): boolean {
    return id < this.#marks.length && this.#marks[id]! > since;
  }

  changedSince(since: number): number[] {
    const [ids, marks] = [[] as number[], this.#marks];
    for (let id = 0; since < this.latest && id < marks.length; id++) if (marks[id]! > since) ids.push(id);
    return ids;
  }

  #mark(ids: Uint32Array): void {
    if (this.#marks.length < this.#table.capacity) {
      const old = this.#marks;
      (this.#marks = new Float64Array(2 * this.#table.capacity)).set(old);
    }
    this.latest++;
    for (let i = 0; i < ids.length; i++) this.#marks[ids[i]!] = this.latest;
  }
}
