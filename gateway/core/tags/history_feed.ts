import { BAD, GOOD } from "../../../data/quality.ts";
import type { History } from "../../../data/store.ts";
import { kindOf } from "../../../drivers/data_types.ts";
import { copied, type TagTable } from "./tag_table.ts";

const [UNSEEN, SKIPPED, NUMBER, TEXT] = [0, 1, 2, 3];
const NO_QUALITY = 255;

/** Passes the tag table's changes on to the history: those past their deadband, and every change of quality. */
export class HistoryFeed {
  readonly #table: TagTable;
  readonly #history: History;
  #on = false;
  #modes = new Uint8Array(0);
  #deadbands = new Float64Array(0);
  /** Of the last sample that was kept. */
  #values = new Float64Array(0);
  #qualities = new Uint8Array(0);

  constructor(table: TagTable, history: History) {
    this.#table = table;
    this.#history = history;
    table.subscribe((ids, utcMs) => this.#take(ids, utcMs));
    table.onRemove((id) => this.#retire(id));
    history.beforeDelivery?.(() => table.catchUp());
  }

  /** Follows a site that was applied. A tag whose history starts now has its present value kept. */
  configure({ on, utcMs }: { on: boolean; utcMs: number }): void {
    this.#on = on;
    this.#makeRoom();
    const starting: number[] = [];
    for (const id of this.#table.ids()) {
      const before = this.#modes[id]!;
      if (before !== UNSEEN && this.#learn(id) !== before && this.#table.quality(id) !== BAD) starting.push(id);
    }
    this.#take(Uint32Array.from(starting), utcMs);
  }

  #take(ids: Uint32Array, utcMs: number): void {
    const table = this.#table;
    this.#makeRoom();
    for (let i = 0; i < ids.length; i++) {
      const id = ids[i]!;
      const mode = this.#modes[id] || this.#learn(id);
      if (mode === SKIPPED) continue;
      const quality = table.quality(id);
      const sameQuality = quality === this.#qualities[id];
      this.#qualities[id] = quality;
      if (mode === TEXT) {
        if (!sameQuality || quality === GOOD) {
          this.#history.appendText(id, utcMs, String(table.value(id) ?? ""), quality);
        }
        continue;
      }
      const value = table.number(id);
      const moved = Math.abs(value - this.#values[id]!);
      if (sameQuality && (moved === 0 || moved < this.#deadbands[id]!)) continue;
      this.#values[id] = value;
      this.#history.append(id, utcMs, value, quality);
    }
  }

  #learn(id: number): number {
    const info = this.#table.info(id);
    if (!info || !this.#on || info.history === false) return this.#retire(id);
    // A change of exactly the deadband counts, though 0.3 - 0.2 is a little less than 0.1.
    this.#deadbands[id] = (info.deadband ?? 0) * (1 - 1e-9);
    if (this.#modes[id]! > SKIPPED) return this.#modes[id]!;
    this.#history.define(id, { name: info.name, kind: kindOf(info.type) });
    this.#qualities[id] = NO_QUALITY;
    return this.#modes[id] = info.type === "string" ? TEXT : NUMBER;
  }

  #retire(id: number): number {
    if (this.#modes[id]! > SKIPPED) this.#history.retire(id);
    return this.#modes[id] = SKIPPED;
  }

  #makeRoom(): void {
    if (this.#table.capacity <= this.#modes.length) return;
    const length = Math.max(this.#table.capacity, this.#modes.length * 2);
    this.#modes = copied(this.#modes, new Uint8Array(length));
    this.#deadbands = copied(this.#deadbands, new Float64Array(length));
    this.#values = copied(this.#values, new Float64Array(length));
    this.#qualities = copied(this.#qualities, new Uint8Array(length));
  }
}
