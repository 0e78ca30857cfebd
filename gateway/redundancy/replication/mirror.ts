import { GOOD } from "../../../data/quality.ts";
import { kindOf } from "../../../drivers/data_types.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import { type Clock, every } from "../../base/clock.ts";
import type { Expiring } from "../../core/tags/expiries.ts";
import type { Freshness, TagTable } from "../../core/tags/tag_table.ts";
import { say } from "./messages.ts";
import { checkStamp, SampleReader } from "./sample_records.ts";
import type { Messages, Talk } from "./wire.ts";

const CHECK_MS = 100;

interface MirrorOptions {
  clock: Clock;
  tags: TagTable;
  /** How long values stay good with no word from the other node. */
  graceMs: number;
}

/** Shows the other node's values in this node's table, while this one does not lead. */
export class Mirror {
  /** Every tag is as the other node has it. */
  live = false;
  /** Rises whenever the stream begins anew. */
  streams = 0;
  readonly #talk: Talk;
  readonly #options: MirrorOptions;
  /** This node's number for each of the other's. Nothing between two streams. */
  #ids: number[] | undefined;
  #groups = new Map<number, Freshness>();
  #capacity = 0;
  #unitChanges = 0;
  /** When the values were last known to be current, by this node's clock and by their own stamps. */
  #fed: { nowMs: number; utcMs: number } | undefined;
  readonly #values: Expiring = { expiresMs: Infinity, expire: () => this.#expire() };
  #stopChecks: Cancel | undefined;

  constructor(talk: Talk, options: MirrorOptions) {
    this.#talk = talk;
    this.#options = options;
    // After a freeze the stream is given up first, so that what has waited in a buffer is not shown.
    const on: Talk["on"] = (kind, take) =>
      talk.on(kind, (fields, bytes) => {
        options.tags.catchUp();
        take(fields, bytes);
      });
    on("tags", (fields, bytes) => this.#takeTags(fields, new SampleReader(bytes, fields)));
    on("samples", (fields, bytes) => this.#takeSamples(new SampleReader(bytes, fields)));
    on("freshness", (fields) => this.#takeFreshness(fields));
    talk.onChange(() => this.ask());
  }

  /** Whether it has had a stream, and the grace has not ended since. */
  get isRecent(): boolean {
    return this.streams > 0 && this.#fed !== undefined;
  }

  /** The tags stay as they are until the stream comes, or the grace ends. */
  start(): void {
    const { clock, tags } = this.#options;
    if (this.#stopChecks) return;
    tags.lend();
    this.#feed({ nowMs: clock.now(), utcMs: clock.utc() });
    this.#stopChecks = every(clock, CHECK_MS, () => this.#check());
    this.ask();
  }

  /** Asks for every tag again. */
  ask(): void {
    this.lose();
    this.#capacity = this.#options.tags.capacity;
    this.#unitChanges = this.#options.tags.unitChanges;
    if (this.#stopChecks) this.#talk.send("follow", {});
  }

  /** The other node sends no more. */
  lose(): void {
    this.#ids = undefined;
    this.live = false;
  }

  /** Takes no more values. The table stays lent. */
  stop(): void {
    this.#stopChecks?.();
    this.#stopChecks = undefined;
    this.#options.tags.catchUp();
    this.#options.tags.expiries.set(this.#values, Infinity);
    this.lose();
  }

  #check(): void {
    const { tags } = this.#options;
    tags.catchUp();
    const { heardMs } = this.#talk;
    if (this.#ids && this.#fed && heardMs > this.#fed.nowMs) this.#feed({ ...this.#fed, nowMs: heardMs });
    if (tags.capacity !== this.#capacity || tags.unitChanges !== this.#unitChanges) this.ask();
  }

  #feed(fed: { nowMs: number; utcMs: number }): void {
    const { tags, graceMs } = this.#options;
    this.#fed = fed;
    tags.expiries.set(this.#values, fed.nowMs + graceMs);
  }

  #expire(): void {
    const { utcMs } = this.#fed!;
    this.#fed = undefined;
    this.#spoil(this.#options.tags.ids(), { reason: say.noStream, utcMs: utcMs + 1 });
    this.ask();
  }

  #takeTags({ first, last, utcMs, tags: named }: Messages["tags"], samples: SampleReader): void {
    const { clock, tags, graceMs } = this.#options;
    checkStamp(utcMs);
    if (first && this.#stopChecks) {
      // What has waited in a buffer must not be shown as good.
      if (clock.now() - this.#talk.heardMs > graceMs) return this.ask();
      [this.#ids, this.#groups, this.live] = [[], new Map(), false];
      this.#feed({ nowMs: this.#talk.heardMs, utcMs });
      this.streams++;
    }
    const ids = this.#ids;
    if (!ids) return;
    const shown = named.flatMap(([name, kind, unit], index) => {
      const id = tags.find(name);
      if (id === undefined) return [];
      const own = tags.info(id)!;
      if (kindOf(own.type) !== kind || (own.unit ?? "") !== unit) return [];
      return [{ index, id: ids[samples.id(index)] = id }];
    });
    tags.directly(() => shown.forEach(({ index, id }) => samples.show(index, tags, id)));
    tags.commit(this.#fed!.utcMs = utcMs);
    for (const { index, id } of shown) {
      tags.setChangedUtcMs(id, samples.utcMs(index));
      tags.setFreshness(id, undefined);
    }
    if (!last || this.live) return;
    this.live = true;
    const known = new Set(ids);
    this.#spoil(tags.ids().filter((id) => !known.has(id)), { reason: say.tagNotThere, utcMs });
  }

  /** Each batch keeps its stamp, so that both nodes' histories hold the same samples. */
  #takeSamples(samples: SampleReader): void {
    const { tags } = this.#options;
    const ids = this.#ids;
    for (let index = 0; ids && index < samples.count;) {
      const utcMs = samples.utcMs(index);
      tags.directly(() => {
        for (; index < samples.count && Object.is(samples.utcMs(index), utcMs); index++) {
          const id = ids[samples.id(index)];
          if (id !== undefined && tags.info(id)) samples.show(index, tags, id);
        }
      });
      tags.commit(this.#fed!.utcMs = utcMs);
    }
  }

  #takeFreshness({ members, reads }: Messages["freshness"]): void {
    const { tags } = this.#options;
    if (!this.#ids) return;
    const group = (number: number): Freshness =>
      this.#groups.getOrInsertComputed(number, () => ({ readUtcMs: 0, isMirrored: true }));
    for (let i = 0; i < reads.length; i += 2) {
      checkStamp(reads[i + 1]!);
      group(reads[i]!).readUtcMs = reads[i + 1]!;
      this.#fed!.utcMs = Math.max(this.#fed!.utcMs, reads[i + 1]!);
    }
    for (let i = 0; i < members.length; i += 2) {
      const id = this.#ids[members[i]!];
      if (id !== undefined) tags.setFreshness(id, members[i + 1] ? group(members[i + 1]!) : undefined);
    }
  }

  #spoil(ids: Iterable<number>, { reason, utcMs }: { reason: Message; utcMs: number }): void {
    const { tags } = this.#options;
    tags.directly(() => {
      for (const id of ids) if (tags.quality(id) === GOOD) tags.setStale(id, reason);
    });
    tags.commit(utcMs);
  }
}
