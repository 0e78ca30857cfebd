import { parsedJson } from "../../../data/json_bytes.ts";
import type { Merged } from "../../../data/replica.ts";
import type { Json } from "../../../data/store.ts";
import type { Log } from "../../base/log.ts";
import { correctionIn, Corrections } from "./corrections.ts";
import { say } from "./messages.ts";
import { stateIn, type StoredTrail, TotalRecord, trailIn } from "./total_record.ts";
import { CORRECTION_PREFIX, RECORD_PREFIXES, STATE_PREFIX, TRAIL_PREFIX } from "./total_store.ts";

/** The record of each total that the journal knows. That of a total which left the site stays, in case it comes back. */
export class TotalRecords {
  /** Totals of which something stored could not be understood. */
  readonly damaged: Set<string> = new Set();
  readonly #records = new Map<string, TotalRecord>();
  readonly #log: Log;

  constructor(log: Log) {
    this.#log = log;
  }

  of(name: string): TotalRecord {
    return this.#records.getOrInsertComputed(name, () => new TotalRecord());
  }

  hasCounted(name: string): boolean {
    return this.#records.get(name)?.state.last !== undefined;
  }

  /** Takes in the journal's own trails and states. */
  load(values: Record<string, Json>): void {
    this.#take(Object.entries(values), { isKept: () => true, isNew: false });
  }

  /** Takes in the other node's, or a backup's. Gives the totals whose quarters a version with no trails has changed. */
  merged({ keys, offered }: Merged): string[] {
    const kept = new Set(keys);
    const values = offered.filter(([key]) => RECORD_PREFIXES.some((prefix) => key.startsWith(prefix)))
      .map(([key, json]): [string, unknown] => [key, parsedJson(json)]);
    return this.#take(values, { isKept: (key) => kept.has(key), isNew: true });
  }

  rename({ from, to }: { from: string; to: string }, utcMs: number): void {
    const record = this.of(from).renamedFrom(from, utcMs);
    record.isUnsaved = true;
    this.#records.set(to, record);
  }

  /** Gives a renamed total what the other node counted under a former name, unless that name is in use again. */
  followRenames(running: Pick<ReadonlyMap<string, unknown>, "has" | "keys">): void {
    for (const name of running.keys()) {
      const record = this.of(name);
      for (const former of record.renamed?.from.filter((former) => !running.has(former)) ?? []) {
        const theirs = this.of(former);
        if ((theirs.renamed?.utcMs ?? 0) >= record.renamed!.utcMs) continue;
        if (record.join(theirs.stored).hadNews) record.isUnsaved = true;
        record.corrections.inherit(theirs.corrections);
      }
    }
  }

  unsaved(): [name: string, record: TotalRecord][] {
    return [...this.#records].filter(([, { isUnsaved, corrections }]) => isUnsaved || corrections.unsaved.size > 0);
  }

  /** The trails go first, since a state is only looked at for what they do not account for. */
  #take(values: [string, unknown][], { isKept, isNew }: { isKept(key: string): boolean; isNew: boolean }): string[] {
    for (const [key, value] of values.filter(([key]) => key.startsWith(TRAIL_PREFIX))) {
      const name = key.slice(key.lastIndexOf("/") + 1);
      const theirs = trailIn(value) ?? this.#noteDamage(name);
      if (!theirs) continue;
      const { hadNews, lacked } = this.#join(name, theirs);
      // The journal may now lack what this node knows: it keeps one value of a key.
      if (isNew && (lacked || (hadNews && !isKept(key)))) this.of(name).isUnsaved = true;
    }
    for (const [key, value] of values.filter(([key, value]) => key.startsWith(CORRECTION_PREFIX) && value)) {
      const [, name = "", id = ""] = key.split("/");
      const correction = correctionIn(value) ?? this.#noteDamage(name);
      if (correction) this.of(name).corrections.take(id, correction);
    }
    return values.filter(([key]) => key.startsWith(STATE_PREFIX)).flatMap(([key, value]) => {
      const name = key.slice(STATE_PREFIX.length);
      const theirs = stateIn(value) ?? this.#noteDamage(name);
      if (!theirs || !this.of(name).inherit(theirs, { kept: isKept(key) })) return [];
      this.of(name).isUnsaved ||= !isKept(key);
      return isKept(key) ? [name] : [];
    });
  }

  /** A total that is given the name of one that is gone takes nothing from that one. */
  #join(name: string, theirs: StoredTrail): ReturnType<TotalRecord["join"]> {
    const record = this.of(name);
    const [ourMs, theirMs] = [record.renamed?.utcMs ?? 0, theirs.renamed?.utcMs ?? 0];
    if (theirMs < ourMs && !record.renamed!.from.includes(name)) return { hadNews: false, lacked: true };
    if (ourMs < theirMs && !theirs.renamed!.from.includes(name)) {
      record.trail.replace([]);
      record.corrections = new Corrections();
    }
    return record.join(theirs);
  }

  #noteDamage(name: string): undefined {
    if (!this.damaged.has(name)) this.#log.warn(say.damaged({ tag: name }));
    this.damaged.add(name);
  }
}
