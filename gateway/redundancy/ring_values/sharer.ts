import { GOOD } from "../../../data/quality.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { every } from "../../base/clock.ts";
import type { Core } from "../../core/feature.ts";
import type { Addressee, Parcel } from "../ring/parcels.ts";
import { ROUND_MS } from "./api.ts";
import type { Shared, SharedTags } from "./shared_tags.ts";
import { type Ask, ReadingsWriter, type ValuesMessage } from "./wire.ts";

/** Turns are at least this far apart, and each sends a reader two datagrams at most. */
const TURN_MS = 5;
/** A reader that has not asked for this long is sent no more. */
const ASKED_WITHIN_MS = 8 * ROUND_MS;

export type Post = (message: ValuesMessage, to: Addressee[]) => void;

interface Reader {
  ask: Parcel<Ask>;
  askedMs: number;
  /** It holds another list, and has not been sent the next part of this one. */
  isOwedPart: boolean;
}

/**
 * Sends the shared tags to the stations that ask for them: each change at once, and all of them in each round. It runs
 * on the scan thread and reads the table as it sends, so nothing confirms the values of a gateway that stands still.
 */
export class Sharer {
  readonly #core: Pick<Core, "clock" | "tags" | "awaited">;
  readonly #tags: SharedTags;
  readonly #post: Post;
  /** By station. */
  readonly #readers = new Map<string, Reader>();
  /** Places of tags that wait to be sent, the longest first. */
  readonly #changed = new Set<number>();
  readonly #due = new Set<number>();
  #shared: Shared | undefined;
  #cancels: Cancel[] = [];
  #planned: Cancel | undefined;
  #turnMs = -Infinity;

  constructor(core: Pick<Core, "clock" | "tags" | "awaited">, { tags, post }: { tags: SharedTags; post: Post }) {
    this.#core = core;
    this.#tags = tags;
    this.#post = post;
  }

  take(ask: Parcel<Ask>): void {
    const { clock, tags: table } = this.#core;
    const before = this.#readers.get(ask.station);
    const isSameRun = before?.ask.run === ask.run;
    if (isSameRun && ask.count <= before.ask.count) return;
    this.#readers.set(ask.station, { ask, askedMs: clock.now(), isOwedPart: true });
    if (this.#cancels.length === 0) {
      this.#cancels = [table.subscribe((ids) => this.#notice(ids)), every(clock, ROUND_MS, () => this.#round())];
    }
    const { list } = ask.message;
    if (list !== this.#follow()?.id) this.#plan();
    else if (!isSameRun || before.ask.message.list !== list || !this.#isAsking(before)) this.#round();
  }

  /** Sends nothing until it is asked again. */
  stop(): void {
    for (const cancel of this.#cancels) cancel();
    this.#planned?.();
    this.#cancels = [];
    this.#planned = undefined;
  }

  #isAsking({ askedMs }: Reader): boolean {
    return this.#core.clock.now() - askedMs < ASKED_WITHIN_MS;
  }

  #notice(ids: Uint32Array): void {
    for (let i = 0; i < ids.length; i++) {
      const place = this.#shared?.places.get(ids[i]!);
      if (place !== undefined) this.#changed.add(place);
    }
    if (this.#changed.size > 0) this.#plan();
  }

  /** Those that the last round has not reached stay first. */
  #round(): void {
    if (!this.#readers.values().some((reader) => this.#isAsking(reader))) return this.stop();
    for (const place of this.#follow()?.ids.keys() ?? []) this.#due.add(place);
    this.#plan();
  }

  /** Takes on a change of the shared tags. */
  #follow(): Shared | undefined {
    const shared = this.#tags.current();
    if (shared === this.#shared) return shared;
    this.#changed.clear();
    this.#due.clear();
    for (const place of shared?.ids.keys() ?? []) this.#due.add(place);
    for (const reader of this.#readers.values()) reader.isOwedPart = true;
    this.#plan();
    return this.#shared = shared;
  }

  #plan(): void {
    const { clock } = this.#core;
    this.#planned ??= clock.after(this.#turnMs + TURN_MS - clock.now(), () => {
      this.#planned = undefined;
      this.#turn();
    });
  }

  #turn(): void {
    const { clock, tags: table } = this.#core;
    table.catchUp();
    const shared = this.#follow();
    if (!shared) return;
    const nowMs = this.#turnMs = clock.now();
    const to: Addressee[] = [];
    for (const reader of this.#readers.values().filter((reader) => this.#isAsking(reader))) {
      const { station, run, stampMs, message: { list, fetching } } = reader.ask;
      // The reader's own clock shows at least this now, so it can tell the age of what it gets.
      const addressee = { station, run, stampMs: stampMs + nowMs - reader.askedMs };
      if (list === shared.id) to.push(addressee);
      else if (reader.isOwedPart) {
        const { id, parts } = shared;
        const part = fetching?.list === id && typeof parts[fetching.part] === "string" ? fetching.part : 0;
        this.#post({ kind: "part", list: id, part, parts: parts.length, text: parts[part]! }, [addressee]);
        reader.isOwedPart = false;
      }
    }
    // A reader that gets the list later starts a round.
    if (to.length === 0) return [this.#changed, this.#due].forEach((queue) => queue.clear());
    // Neither queue can starve the other.
    for (const queues of [[this.#changed, this.#due], [this.#due, this.#changed]]) {
      const { message } = this.#fill(shared, queues);
      if (message.entries.length > 0) this.#post(message, to);
    }
    if (this.#changed.size + this.#due.size > 0) this.#plan();
  }

  #fill({ id: list, ids }: Shared, queues: Set<number>[]): ReadingsWriter {
    const { clock, tags: table, awaited } = this.#core;
    const [writer, utcMs] = [new ReadingsWriter(list), clock.utc()];
    for (const place of queues.values().flatMap((queue) => queue)) {
      const id = ids[place]!;
      const readUtcMs = table.readUtcMs(id) || (table.quality(id) === GOOD ? utcMs : table.changedUtcMs(id));
      const ageMs = Math.max(0, Math.round(utcMs - readUtcMs));
      // To call it lost would stop a pump at the reader, which bears a silence for its own `stale_after`.
      const isAwaited = awaited.untilMs(table.info(id)!.name) > clock.now();
      if (!isAwaited && !writer.add(place, { value: table.value(id), reason: table.reason(id), ageMs })) break;
      for (const queue of queues) queue.delete(place);
    }
    return writer;
  }
}
