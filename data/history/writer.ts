import { existsSync } from "node:fs";
import { messageOf } from "../../messages/error.ts";
import type { Message } from "../../messages/message.ts";
import { freeBytesOf } from "../files.ts";
import { say } from "../messages.ts";
import { BAD, QUALITIES, STALE } from "../quality.ts";
import type { Sample, ValueKind } from "../store.ts";
import { HourFiles } from "./hour_files.ts";
import { HOUR_MS, hourOf, hourPath, listHours } from "./layout.ts";
import { endOf, type Value } from "./packing.ts";
import { RepeatedTime } from "./repeated_time.ts";
import { type Columns, PAST, REPLACES } from "./sample_queue.ts";

/** What the scan thread hands over, a few times a second. */
export interface Delivery extends Columns {
  defined: { ids: number[]; names: string[]; kinds: ValueKind[] };
  /** Applied after the samples. */
  retired: number[];
  nowMs: number;
  /** Every change up to this time is in this delivery or an earlier one. */
  aliveMs: number;
  /** A run is time without a break. Whatever run the files leave open is ended before this one begins. */
  beginsRun: boolean;
  endsRun: boolean;
}

export interface Receipt {
  written: number;
  problem?: Message;
  /** The run is broken: the next delivery must begin one, with every tag's value. */
  broken: boolean;
  /** When earlier runs ended. No tag is good after such a time until it has a later sample. */
  endsMs: number[];
}

/** How far past the time that a run was last alive its samples can be stamped. */
export const RUN_SLACK_MS = 5000;

/** Commits deliveries to the hours' files. A slot is the place of a name, which outlives the tag's number. */
export class HistoryWriter {
  readonly hours: HourFiles;
  readonly #repeated: RepeatedTime;
  readonly #names: string[] = [];
  readonly #slots = new Map<string, number>();
  /** By tag number. */
  readonly #slotOf: number[] = [];
  readonly #kinds: ValueKind[] = [];
  /** By slot: the number that has the name now or -1, and its last sample's time and place in the delivery. */
  readonly #holders: number[] = [];
  readonly #lastMs: number[] = [];
  readonly #lastIndex: number[] = [];
  #inspected = false;
  #endsMs: number[] = [];

  constructor(folder: string, warn: (message: Message) => void) {
    const isKept = (name: string): boolean => (this.#holders[this.#slots.get(name) ?? -1] ?? -1) >= 0;
    this.hours = new HourFiles(folder, { isKept, warn });
    this.#repeated = new RepeatedTime(this.hours);
  }

  write(delivery: Delivery): Receipt {
    const { ids, names, kinds } = delivery.defined;
    ids.forEach((id, index) => this.#define(id, { name: names[index]!, kind: kinds[index]! }));
    const receipt: Receipt = { written: 0, broken: false, endsMs: [] };
    const liveHourMs = hourOf(delivery.aliveMs);
    const attempt = (work: () => void, isLive = true): void => {
      try {
        work();
      } catch (error) {
        receipt.problem ??= this.#problemOf(error);
        receipt.broken ||= isLive;
      }
    };
    if (delivery.beginsRun) attempt(() => this.endOpenRuns());
    attempt(() => this.#spread(delivery));
    const { byHour, replacing, superseded } = this.#sort(delivery);
    if (!byHour.has(liveHourMs)) byHour.set(liveHourMs, []);
    for (const [hourMs, indexes] of [...byHour].sort(([a], [b]) => a - b)) {
      if (receipt.broken) break;
      attempt(() => {
        this.#writeHour(hourMs, { delivery, indexes, replacing });
        receipt.written += indexes.length;
      }, hourMs === liveHourMs || hourMs === this.hours.liveHourMs);
    }
    if (!receipt.problem) receipt.written += superseded;
    if (delivery.endsRun && !receipt.broken) attempt(() => this.endOpenRuns());
    for (const id of delivery.retired) {
      if (this.#holders[this.#slotOf[id]!] === id) this.#holders[this.#slotOf[id]!] = -1;
    }
    return { ...receipt, broken: this.hours.takeLoss() || receipt.broken, endsMs: this.#endsMs.splice(0) };
  }

  #define(id: number, { name, kind }: { name: string; kind: ValueKind }): void {
    let slot = this.#slots.get(name);
    if (slot === undefined) {
      this.#slots.set(name, slot = this.#names.push(name) - 1);
      this.#lastMs.push(-1);
      this.#lastIndex.push(-1);
    }
    this.#slotOf[id] = slot;
    this.#kinds[id] = kind;
    this.#holders[slot] = id;
  }

  #spread(delivery: Delivery): void {
    const slot = (index: number): number => this.#slotOf[delivery.ids[index]!]!;
    this.#repeated.spread(delivery, {
      hasStepped: delivery.nowMs < delivery.aliveMs,
      slot,
      name: (index) => this.#names[slot(index)]!,
      value: (index) => this.#value(delivery, index),
    });
  }

  /** Splits a delivery by hour. A tag's second change in one millisecond takes the place of its first. */
  #sort(
    { ids, timesMs, qualities }: Columns,
  ): { byHour: Map<number, number[]>; replacing: Set<number>; superseded: number } {
    const replacing = new Set<number>();
    const skipped = new Set<number>();
    for (let i = 0; i < ids.length; i++) {
      const slot = this.#slotOf[ids[i]!]!;
      if (qualities[i]! >= PAST) qualities[i]! -= PAST;
      if (qualities[i]! >= REPLACES) {
        qualities[i]! -= REPLACES;
        replacing.add(i);
      }
      if (this.#lastMs[slot] === timesMs[i]) {
        const first = this.#lastIndex[slot]!;
        if (first >= 0) skipped.add(first);
        if (first < 0 || replacing.delete(first)) replacing.add(i);
      }
      this.#lastMs[slot] = timesMs[i]!;
      this.#lastIndex[slot] = i;
    }
    const byHour = new Map<number, number[]>();
    let indexes: number[] = [];
    for (let i = 0; i < ids.length; i++) {
      this.#lastIndex[this.#slotOf[ids[i]!]!] = -1;
      if (i === 0 || timesMs[i] !== timesMs[i - 1]) {
        const hourMs = hourOf(timesMs[i]!);
        byHour.set(hourMs, indexes = byHour.get(hourMs) ?? []);
      }
      if (skipped.size === 0 || !skipped.has(i)) indexes.push(i);
    }
    return { byHour, replacing, superseded: skipped.size };
  }

  #writeHour(hourMs: number, { delivery, indexes, replacing }: {
    delivery: Delivery;
    indexes: number[];
    replacing: Set<number>;
  }): void {
    const { ids, timesMs, qualities, aliveMs } = delivery;
    const isLive = hourMs === hourOf(aliveMs);
    this.hours.change(hourMs, (file) => {
      for (const i of replacing) {
        if (hourOf(timesMs[i]!) === hourMs) file.erase(file.tagAt(this.#slotOf[ids[i]!]!, this.#names), timesMs[i]!);
      }
      for (const i of indexes) {
        file.add(file.tagAt(this.#slotOf[ids[i]!]!, this.#names), timesMs[i]!, this.#value(delivery, i), qualities[i]!);
      }
      if (isLive) file.setAlive(aliveMs);
    });
    if (isLive) {
      const leftMs = this.hours.liveHourMs;
      if (leftMs !== undefined && leftMs !== hourMs) this.hours.change(leftMs, (file) => file.setAlive(null));
      this.hours.liveHourMs = hourMs;
    }
    if (indexes.length === 0 || !this.hours.has(hourMs + HOUR_MS)) return;
    const newest = new Map<string, Sample & { replaces?: boolean }>();
    for (const i of indexes) {
      const name = this.#names[this.#slotOf[ids[i]!]!]!;
      if (timesMs[i]! <= (newest.get(name)?.timeMs ?? -1)) continue;
      const sample = { timeMs: timesMs[i]!, value: this.#value(delivery, i), quality: QUALITIES[qualities[i]!]! };
      newest.set(name, { ...sample, replaces: replacing.has(i) });
    }
    this.#carryForward(hourMs, [...newest]);
  }

  #value({ ids, values, qualities, texts }: Columns, index: number): Value {
    if (qualities[index] === BAD) return null;
    const kind = this.#kinds[ids[index]!];
    return kind === "number" ? values[index]! : kind === "bool" ? values[index] !== 0 : texts[values[index]!]!;
  }

  /** A late sample that is a tag's last of its hour is the opening value of the hours that follow. */
  #carryForward(fromHourMs: number, samples: [string, Sample & { replaces?: boolean }][]): void {
    for (let hourMs = fromHourMs + HOUR_MS; samples.length > 0; hourMs += HOUR_MS) {
      samples = this.hours.read(hourMs, (reader) =>
        samples.filter(([name, { timeMs, replaces }]) => {
          const openingMs = reader.opening(reader.find(name) ?? 0)?.timeMs ?? -1;
          return timeMs > openingMs || (replaces && timeMs === openingMs);
        })) ?? [];
      if (samples.length === 0) return;
      try {
        this.hours.change(hourMs, (file) => {
          for (const [name, sample] of samples) file.putOpening(file.tagNamed(name), sample);
        });
      } catch (error) {
        if (!this.hours.isDenied(hourMs)) throw error;
      }
    }
  }

  /** Marks where the recording stopped, in files that were left open. */
  endOpenRuns(): void {
    const { hours } = this;
    if (!this.#inspected) {
      // The housekeeper looks at the others later. Only the clock stepping back can leave a run open among them.
      listHours(hours.folder).forEach((hourMs, index, all) => {
        if (index >= all.length - 48 || existsSync(`${hourPath(hours.folder, hourMs)}-wal`)) hours.inspect(hourMs);
      });
      this.#inspected = true;
    }
    for (const hourMs of [...hours.unclosed.keys()].sort((a, b) => a - b)) {
      const state = hours.read(hourMs, (reader) => reader.state());
      if (state?.ended) this.#endsMs.push(state.ended);
      if (typeof state?.alive !== "number") continue;
      const wentOn = hours.read(hourMs + HOUR_MS, (reader) => typeof reader.state()?.alive === "number");
      try {
        if (wentOn) hours.change(hourMs, (file) => file.setAlive(null));
        else this.#endRun(state.alive);
      } catch (error) {
        if (!hours.isDenied(hourMs)) throw error;
      }
    }
    this.#repeated.beginRun();
    hours.liveHourMs = undefined;
  }

  /** Makes every tag that was good stale, from the last time that the gateway was known to be alive. */
  #endRun(aliveMs: number): void {
    const hourMs = hourOf(aliveMs);
    const ends: [string, Sample][] = [];
    this.hours.change(hourMs, (file) => {
      const reader = file.read();
      let endedMs = aliveMs;
      for (const group of reader.groups()) {
        reader.lastSamples(group.map(({ id }) => id)).forEach((last, index) => {
          if (last?.quality !== "good" || last.timeMs > aliveMs + RUN_SLACK_MS) return;
          const end = endOf(last, aliveMs);
          if (hourOf(end.timeMs) === hourMs) file.add(group[index]!.id, end.timeMs, end.value, STALE);
          ends.push([group[index]!.name, end]);
          endedMs = Math.max(endedMs, end.timeMs);
        });
      }
      file.setEnded(endedMs);
      this.#endsMs.push(endedMs);
    });
    // A sample of the new run in that very millisecond is the later change.
    for (const [name, { timeMs }] of ends) {
      const slot = this.#slots.get(name);
      if (slot !== undefined) this.#lastMs[slot] = timeMs;
    }
    this.#carryForward(hourMs, ends);
  }

  #problemOf(error: unknown): Message {
    const { folder } = this.hours;
    const isFull = /disk is full|no space/i.test(messageOf(error).en) ||
      (existsSync(folder) && freeBytesOf(folder) < 1e5);
    return isFull ? say.diskFull({ folder }) : say.unwritableFolder({ folder, cause: messageOf(error) });
  }
}
