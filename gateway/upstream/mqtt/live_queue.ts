/** The tag table's changes on their way to the broker. Whatever cannot wait here is left to the backlog. */
import { emptyPage } from "../../../data/history/changes.ts";
import { HOUR_MS } from "../../../data/history/layout.ts";
import type { Stretch } from "../../../data/replica.ts";
import type { SampleColumns } from "../../../data/store.ts";
import { isNotRead, type TagTable } from "../../core/tags/tag_table.ts";
import type { Claim, Owed } from "./owed.ts";

/** Encoding this many takes about a millisecond. */
export const BATCH_SAMPLES = 1000;
export const MAX_QUEUED_SAMPLES = 200_000;

export interface Batch {
  samples: SampleColumns;
  serial: number;
  /** Nothing for present values that are only stated again. */
  claim?: Claim;
}

export class LiveQueue {
  overflowed = 0;
  readonly #tags: TagTable;
  readonly #owed: Owed;
  readonly #isChosen: (name: string) => boolean;
  readonly #choices: (boolean | undefined)[] = [];
  #batches: Batch[] = [];
  /** The last batch, while it may still grow. */
  #filling: Batch | undefined;
  #serial = 0;
  #queued = 0;
  #isOpen = false;
  /** Where the stretch of the last commit ended. Each starts there, so that neighbours join into one. */
  #lastMs = -Infinity;
  /** The tags whose present values are still to be stated. */
  #unstated: Iterator<number> | undefined;

  constructor(tags: TagTable, { owed, isChosen }: { owed: Owed; isChosen(name: string): boolean }) {
    this.#tags = tags;
    this.#owed = owed;
    this.#isChosen = isChosen;
  }

  get isEmpty(): boolean {
    return this.#batches.length === 0 && !this.#unstated;
  }

  /** No tag has changed from this time on. */
  get quietSinceMs(): number {
    return this.#lastMs;
  }

  /** Queues changes from now on. With `restate`, every tag's present value follows them. */
  open({ restate }: { restate: boolean }): void {
    this.#isOpen = true;
    this.#unstated = restate ? this.#tags.ids() : undefined;
  }

  /** Drops what is queued. The caller gives its claims back. */
  shut(): void {
    [this.#isOpen, this.#batches, this.#queued] = [false, [], 0];
    this.#filling = this.#unstated = undefined;
  }

  /** Takes a commit, and gives whether any of its tags is chosen. */
  take(ids: Uint32Array, utcMs: number): boolean {
    const timeMs = Math.floor(utcMs);
    const follows = timeMs + 1 >= this.#lastMs && timeMs < this.#lastMs + HOUR_MS;
    const stretch: Stretch = [follows ? Math.min(this.#lastMs, timeMs) : timeMs, timeMs + 1];
    // A batch that spanned a step of the clock would owe all the time between.
    if (!follows) this.cut();
    let [queued, missed] = [0, 0];
    for (const id of ids) {
      if (!this.#chooses(id)) continue;
      if (!this.#isOpen || this.#queued >= MAX_QUEUED_SAMPLES) {
        missed++;
        continue;
      }
      const batch = this.#filling ?? this.#begin([...stretch]);
      batch.claim!.stretch[1] = stretch[1];
      if (this.#push(batch.samples, id, timeMs) === BATCH_SAMPLES) this.cut();
      this.#queued++;
      queued++;
    }
    if (queued + missed === 0) return false;
    this.#lastMs = timeMs + 1;
    if (missed > 0) this.#miss(stretch, missed);
    return true;
  }

  /** Ends the batch that is filling, and gives the last serial number. */
  cut(): number {
    this.#filling = undefined;
    return this.#serial;
  }

  next(): Batch | undefined {
    const batch = this.#batches.shift();
    if (!batch) return this.#unstated && this.#restate(this.#unstated);
    if (batch === this.#filling) this.cut();
    this.#queued -= batch.samples.tags.length;
    return batch;
  }

  #begin(stretch: Stretch): Batch {
    this.#filling = { samples: emptyPage(), serial: ++this.#serial, claim: this.#owed.claimLive(stretch) };
    this.#batches.push(this.#filling);
    return this.#filling;
  }

  #miss(stretch: Stretch, count: number): void {
    this.#owed.add(stretch);
    if (!this.#isOpen) return;
    this.overflowed += count;
    this.#unstated = this.#tags.ids();
  }

  #restate(ids: Iterator<number>): Batch {
    const samples = emptyPage();
    for (let seen = 0; seen < BATCH_SAMPLES; seen++) {
      const { done, value: id } = ids.next();
      if (done) {
        this.#unstated = undefined;
        break;
      }
      if (this.#chooses(id) && !isNotRead(this.#tags.reason(id))) {
        this.#push(samples, id, Math.floor(this.#tags.changedUtcMs(id)));
      }
    }
    return { samples, serial: ++this.#serial };
  }

  #push(samples: SampleColumns, id: number, timeMs: number): number {
    samples.timesMs.push(timeMs);
    samples.values.push(this.#tags.value(id));
    samples.qualities.push(this.#tags.quality(id));
    return samples.tags.push(this.#tags.info(id)!.name);
  }

  #chooses(id: number): boolean {
    const info = this.#tags.info(id);
    return info !== undefined && (this.#choices[id] ??= this.#isChosen(info.name));
  }
}
