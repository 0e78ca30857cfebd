import { BAD, GOOD, QUALITIES, STALE } from "../../../data/quality.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { type Message, plain, sameMessage } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import { type Clock, systemClock } from "../../base/clock.ts";
import { Freezes } from "../../base/freezes.ts";
import { Expiries } from "./expiries.ts";
import { say } from "./messages.ts";
import { type Reading, stateOf, type TagInfo, type Value } from "./tag.ts";

/** When a group of tags was last read. They share it, so that an unchanged block touches no tag. */
export interface Freshness {
  readUtcMs: number;
  /** It was the other node of a pair that read them. */
  isMirrored?: true;
}

/** Told the numbers of the tags that a commit changed. `ids` is reused after the call. */
type ChangeListener = (ids: Uint32Array, utcMs: number) => void;

/** The reason of a tag that has had no word from its source. */
export const NOT_READ: Message = say.notRead;

/**
 * The live value, quality and time of every tag, in typed arrays indexed by tag number. A source sets tags and then
 * commits, and listeners get those changes as one batch. A number holds within one process and is never reused.
 */
export class TagTable {
  /** Rises when a tag is added, or the time of its last read is kept somewhere else. */
  layout = 0;
  /** Rises when a tag gets another unit. */
  unitChanges = 0;
  /** Where each source says when its values run out. */
  readonly expiries: Expiries;
  #values: Float64Array = new Float64Array(256);
  #qualities: Uint8Array = new Uint8Array(256);
  #changedUtcMs: Float64Array = new Float64Array(256);
  #isPending: Uint8Array = new Uint8Array(256);
  #pending: Uint32Array = new Uint32Array(256);
  #pendingCount = 0;
  #delivered: Uint32Array = new Uint32Array(256);
  #committing = false;
  /** While the table is lent: the last thing that this node's own sources said of each tag. */
  #deferred: Map<number, [quality: number, said: number | string | Message]> | undefined;
  readonly #infos: (TagInfo | undefined)[] = [];
  readonly #freshness: (Freshness | undefined)[] = [];
  readonly #texts = new Map<number, string>();
  readonly #reasons = new Map<number, Message>();
  readonly #ids = new Map<string, number>();
  readonly #listeners = new Set<ChangeListener>();
  readonly #removalListeners = new Set<(id: number) => void>();

  constructor(clock: Clock = systemClock, freezes: Freezes = new Freezes(clock)) {
    this.expiries = new Expiries({ clock, freezes, commit: (utcMs) => this.commit(utcMs) });
  }

  /** One more than the highest tag number. */
  get capacity(): number {
    return this.#infos.length;
  }

  get size(): number {
    return this.#ids.size;
  }

  get isLent(): boolean {
    return this.#deferred !== undefined;
  }

  /**
   * Marks stale what has run out while the thread stood still, and commits that. Call it before answering with values,
   * and before setting new ones. Within a batch it does nothing.
   */
  catchUp(): void {
    if (!this.#committing && this.#pendingCount === 0) this.expiries.catchUp();
  }

  /** Adds a tag with no value, and gives its number. */
  add(info: TagInfo, utcMs: number): number {
    if (this.#ids.has(info.name)) throw new Error(`the tag ${info.name} exists`);
    const id = this.#infos.push(info) - 1;
    if (id === this.#values.length) this.#grow();
    this.#freshness.push(undefined);
    this.layout++;
    this.#ids.set(info.name, id);
    this.#qualities[id] = BAD;
    this.#changedUtcMs[id] = utcMs;
    return id;
  }

  /** Changes what is said of a tag, and keeps its value. */
  describe(id: number, info: TagInfo): void {
    if (info.unit !== this.#infos[id]?.unit) this.unitChanges++;
    this.#infos[id] = info;
  }

  /** Removes a tag. Commit its last change first. */
  remove(id: number): void {
    for (const listener of this.#removalListeners) listener(id);
    this.#ids.delete(this.#infos[id]!.name);
    this.#infos[id] = this.#freshness[id] = undefined;
    this.#deferred?.delete(id);
    this.#texts.delete(id);
    this.#reasons.delete(id);
  }

  find(name: string): number | undefined {
    return this.#ids.get(name);
  }

  /** The numbers of all tags, oldest first. */
  ids(): MapIterator<number> {
    return this.#ids.values();
  }

  /** Nothing once the tag is removed. */
  info(id: number): TagInfo | undefined {
    return this.#infos[id];
  }

  /** The value as a number: 0 or 1 for a bit. Meaningless for a text or a bad tag. */
  number(id: number): number {
    return this.#values[id]!;
  }

  /** {@link GOOD}, {@link STALE} or {@link BAD}. */
  quality(id: number): number {
    return this.#qualities[id]!;
  }

  value(id: number): Value | null {
    if (this.#qualities[id] === BAD) return null;
    const type = this.#infos[id]?.type;
    if (type === "string") return this.#texts.get(id)!;
    return type === "bool" ? this.#values[id] !== 0 : this.#values[id]!;
  }

  reason(id: number): Message | undefined {
    return this.#qualities[id] === GOOD ? undefined : this.#reasons.get(id) ?? NOT_READ;
  }

  reading(id: number): Reading {
    this.catchUp();
    const changedMs = this.#changedUtcMs[id]!;
    const readMs = this.#qualities[id] === BAD ? undefined : this.#freshness[id]?.readUtcMs;
    const [info, value] = [this.#infos[id]!, this.value(id)];
    return {
      name: info.name,
      value,
      ...info.states && { state: stateOf(info, value) },
      quality: QUALITIES[this.#qualities[id]!]!,
      ...worded("reason", this.reason(id)),
      time: new Date(readMs || changedMs).toISOString(),
      changed: new Date(changedMs).toISOString(),
    };
  }

  /** When the tag's source was last read, if it says. */
  readUtcMs(id: number): number | undefined {
    return this.#freshness[id]?.readUtcMs;
  }

  /** As {@link readUtcMs}, unless that read was the other node's. */
  ownReadUtcMs(id: number): number | undefined {
    return this.#freshness[id]?.isMirrored ? undefined : this.readUtcMs(id);
  }

  freshness(id: number): Freshness | undefined {
    return this.#freshness[id];
  }

  /** Says where the time of a tag's last read is kept. Without it, that is the time of its last change. */
  setFreshness(id: number, freshness: Freshness | undefined): void {
    this.#freshness[id] = freshness;
    this.layout++;
  }

  changedUtcMs(id: number): number {
    return this.#changedUtcMs[id]!;
  }

  /** Corrects the time of a change that was made elsewhere, and committed here later. */
  setChangedUtcMs(id: number, utcMs: number): void {
    this.#changedUtcMs[id] = utcMs;
  }

  /** Leaves the values to the other node of a pair: only what is set {@link directly} shows, and the rest waits. */
  lend(): void {
    this.#deferred ??= new Map();
  }

  /** Ends a loan, and sets what has waited. Commit afterwards. */
  reclaim(): void {
    const deferred = this.#deferred ?? [];
    this.#deferred = undefined;
    for (const [id, [quality, said]] of deferred) {
      if (typeof said === "number") this.set(id, said);
      else if (typeof said === "string") this.setText(id, said);
      else this.#degrade(id, quality, said);
    }
  }

  /** Sets tags whether or not the table is lent. Commit outside it. */
  directly(work: () => void): void {
    const deferred = this.#deferred;
    this.#deferred = undefined;
    try {
      work();
    } finally {
      this.#deferred = deferred;
    }
  }

  /** Gives a tag a good, finite number; 0 or 1 for a bit. */
  set(id: number, value: number): void {
    if (this.#deferred) return void this.#deferred.set(id, [GOOD, value]);
    if (this.#qualities[id] === GOOD && this.#values[id] === value) return;
    this.#values[id] = value;
    this.#makeGood(id);
  }

  /** Gives a `string` tag a good value. */
  setText(id: number, text: string): void {
    if (this.#deferred) return void this.#deferred.set(id, [GOOD, text]);
    if (this.#qualities[id] === GOOD && this.#texts.get(id) === text) return;
    this.#texts.set(id, text);
    this.#makeGood(id);
  }

  /** Keeps the last value as `stale`. A tag that has none stays `bad`. */
  setStale(id: number, reason: Message): void {
    this.#degrade(id, STALE, reason);
  }

  /** Takes the value away. */
  setBad(id: number, reason: Message): void {
    this.#degrade(id, BAD, reason);
  }

  /** Stamps the changes since the last commit and announces them. What a listener sets follows as another batch. */
  commit(utcMs: number): void {
    if (this.#committing) return;
    this.#committing = true;
    try {
      while (this.#pendingCount > 0) {
        const ids = this.#takePending(utcMs);
        for (const listener of this.#listeners) listener(ids, utcMs);
      }
    } finally {
      this.#committing = false;
    }
  }

  subscribe(listener: ChangeListener): Cancel {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Told of a tag just before it is removed. */
  onRemove(listener: (id: number) => void): Cancel {
    this.#removalListeners.add(listener);
    return () => this.#removalListeners.delete(listener);
  }

  #takePending(utcMs: number): Uint32Array {
    const ids = this.#pending.subarray(0, this.#pendingCount);
    [this.#pending, this.#delivered] = [this.#delivered, this.#pending];
    this.#pendingCount = 0;
    for (let i = 0; i < ids.length; i++) {
      this.#isPending[ids[i]!] = 0;
      this.#changedUtcMs[ids[i]!] = utcMs;
    }
    return ids;
  }

  #makeGood(id: number): void {
    if (this.#qualities[id] !== GOOD) {
      this.#qualities[id] = GOOD;
      this.#reasons.delete(id);
    }
    this.#mark(id);
  }

  #degrade(id: number, least: number, reason: Message): void {
    if (this.#deferred) return void this.#deferred.set(id, [least, reason]);
    const quality = Math.max(least, this.#qualities[id]!);
    if (this.#qualities[id] === quality && sameMessage(this.#reasons.get(id), reason)) return;
    this.#qualities[id] = quality;
    this.#reasons.set(id, reason);
    this.#mark(id);
  }

  #mark(id: number): void {
    if (this.#isPending[id]) return;
    this.#isPending[id] = 1;
    this.#pending[this.#pendingCount++] = id;
  }

  #grow(): void {
    const length = this.#values.length * 2;
    this.#values = copied(this.#values, new Float64Array(length));
    this.#qualities = copied(this.#qualities, new Uint8Array(length));
    this.#changedUtcMs = copied(this.#changedUtcMs, new Float64Array(length));
    this.#isPending = copied(this.#isPending, new Uint8Array(length));
    this.#pending = copied(this.#pending, new Uint32Array(length));
    this.#delivered = new Uint32Array(length);
  }
}

/** Copies a column into a longer one. */
export function copied<T extends Float64Array | Uint32Array | Uint8Array>(from: T, to: T): T {
  to.set(from);
  return to;
}

/** Whether a tag's reason is {@link NOT_READ}, also when it has come from the other node. */
export function isNotRead(reason: Message | undefined): boolean {
  return reason?.code === NOT_READ.code;
}

/** A reason from a Twinline that sends no codes. Its words for {@link NOT_READ} must not pass for a fault. */
export function uncodedReason(text: string): Message {
  return text === "not read yet" ? NOT_READ : plain(text);
}
