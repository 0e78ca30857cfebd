import { kindOf } from "../../../drivers/data_types.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { type Clock, every } from "../../base/clock.ts";
import type { Freshness, TagTable } from "../../core/tags/tag_table.ts";
import { SampleWriter } from "./sample_records.ts";
import type { Messages, Talk } from "./wire.ts";

/** Changes wait this long for others to share their frame. */
const GATHER_MS = 10;
const FRESHNESS_MS = 100;
const SAMPLES_PER_FRAME = 8192;
/** Tags that are named between two turns of the event loop. */
const TAGS_PER_TURN = 2000;

/** Sends the other node every tag, and then each change, until it is closed. */
export class ValueStream {
  readonly #clock: Clock;
  readonly #table: TagTable;
  readonly #talk: Talk;
  readonly #samples: SampleWriter;
  readonly #cancels: Cancel[];
  /** Numbered from 1, each with the time that was last sent. */
  readonly #groups = new Map<Freshness, { number: number; sentUtcMs: number }>();
  /** By tag, as last sent. */
  readonly #freshness: (Freshness | undefined)[] = [];
  /** By tag, as named. */
  readonly #units: (string | undefined)[] = [];
  readonly #unitChanges: number;
  #layout = -1;
  #named = 0;
  #first = true;
  #planned: Cancel | undefined;

  constructor(talk: Talk, { clock, tags }: { clock: Clock; tags: TagTable }) {
    this.#clock = clock;
    this.#table = tags;
    this.#unitChanges = tags.unitChanges;
    this.#talk = talk;
    this.#samples = new SampleWriter(tags);
    this.#cancels = [
      tags.subscribe((ids, utcMs) => this.#take(ids, utcMs)),
      every(clock, FRESHNESS_MS, () => this.#turn()),
    ];
    this.#plan(0);
  }

  /** A tag has got another unit. Its changes are held back, so the stream must begin anew. */
  get outdated(): boolean {
    return this.#table.unitChanges !== this.#unitChanges;
  }

  /** Sends the changes that wait. */
  flush(): void {
    if (this.#samples.count === 0) return;
    const { bytes, ...words } = this.#samples.take();
    this.#talk.send("samples", words, bytes);
  }

  close(): void {
    this.#planned?.();
    for (const cancel of this.#cancels) cancel();
  }

  #take(ids: Uint32Array, utcMs: number): void {
    const { outdated } = this;
    for (let i = 0; i < ids.length; i++) {
      const id = ids[i]!;
      if (id >= this.#named || outdated && this.#table.info(id)?.unit !== this.#units[id]) continue;
      this.#samples.add(id, utcMs);
      if (this.#samples.count === SAMPLES_PER_FRAME) this.flush();
    }
    this.#plan(GATHER_MS);
  }

  #plan(inMs: number): void {
    this.#planned ??= this.#clock.after(inMs, () => {
      this.#planned = undefined;
      this.#turn();
    });
  }

  #turn(): void {
    this.flush();
    if (this.#first || this.#named < this.#table.capacity) this.#nameSome();
    else this.#sendFreshness(this.#layout === this.#table.layout ? this.#named : 0);
  }

  #nameSome(): void {
    const table = this.#table;
    const from = this.#named;
    const tags: Messages["tags"]["tags"] = [];
    for (; this.#named < table.capacity && tags.length < TAGS_PER_TURN; this.#named++) {
      const info = table.info(this.#named);
      if (!info) continue;
      this.#units[this.#named] = info.unit;
      tags.push([info.name, kindOf(info.type), info.unit ?? ""]);
      this.#samples.add(this.#named, table.changedUtcMs(this.#named));
    }
    const { bytes, ...words } = this.#samples.take();
    const last = this.#named === table.capacity;
    this.#talk.send("tags", { first: this.#first, last, utcMs: this.#clock.utc(), tags, ...words }, bytes);
    this.#first = false;
    this.#sendFreshness(from);
    if (!last) this.#plan(1);
  }

  /** Looks for tags that have changed their group, from a number on. */
  #sendFreshness(from: number): void {
    const [members, reads]: [number[], number[]] = [[], []];
    if (from === 0) this.#layout = this.#table.layout;
    for (let id = from; id < this.#named; id++) {
      const freshness = this.#table.freshness(id);
      if (freshness === this.#freshness[id]) continue;
      this.#freshness[id] = freshness;
      const group = freshness && this.#groups.getOrInsert(freshness, { number: this.#groups.size + 1, sentUtcMs: 0 });
      members.push(id, group?.number ?? 0);
    }
    for (const [{ readUtcMs }, group] of this.#groups) {
      if (readUtcMs !== group.sentUtcMs) reads.push(group.number, group.sentUtcMs = readUtcMs);
    }
    if (members.length + reads.length > 0) this.#talk.send("freshness", { members, reads });
  }
}
