import { existsSync } from "node:fs";
import { MessageError, messageOf } from "../../messages/error.ts";
import type { Message } from "../../messages/message.ts";
import { Database, isCorrupt } from "../database.ts";
import { deniedPartOf } from "../files.ts";
import { say } from "../messages.ts";
import type { ChangesPage, ChangesQuery, Sample } from "../store.ts";
import { emptyPage, readChanges } from "./changes.ts";
import { HourReader } from "./hour_reader.ts";
import { HOUR_MS, hourOf, hourPath, listHours, listMonths, MINUTE_MS, monthPath } from "./layout.ts";
import { archived, type HourSummary } from "./month_file.ts";
import { endOf } from "./packing.ts";
import { type Period, summarise } from "./summary.ts";

/** What a query of the files is told, beside what it asks for. */
export interface Reading {
  /** The run that the files leave open is this one, and it is being written. */
  recording: boolean;
  /** When this run began. An earlier one may be left open in a file that could not be changed. */
  runFromMs?: number;
  /** Awaited before each short step. It throws to end the query. */
  giveWay?(): Promise<void>;
}

/** What one hour knows of one tag. */
export interface TagHour {
  opening?: Sample;
  samples: Sample[];
  /** The hour is being written. */
  isLive: boolean;
}

/** The files of one query: a tag's hour from its own file, or from its month's once it is purged. */
export class TagHours implements Disposable {
  readonly #folder: string;
  readonly #options: Reading & { warn(message: Message): void };
  #database: Database | undefined;

  constructor(folder: string, options: Reading & { warn(message: Message): void }) {
    this.#folder = folder;
    this.#options = options;
  }

  /** The hours of a range that may hold something, oldest first. */
  list({ fromMs, toMs, withPurged }: { fromMs: number; toMs: number; withPurged: boolean }): number[] {
    const hours = new Set(listHours(this.#folder, { fromMs, toMs }));
    for (const month of withPurged ? listMonths(this.#folder) : []) {
      const endMs = Math.min(toMs, month.toMs);
      for (let hourMs = Math.max(hourOf(fromMs), month.fromMs); hourMs < endMs; hourMs += HOUR_MS) hours.add(hourMs);
    }
    return [...hours].sort((a, b) => a - b);
  }

  /** At least the samples within the range, and the last before it. With `outline`, those of the summaries will do. */
  async read(name: string, { hourMs, fromMs, toMs, withPurged, outline }: {
    hourMs: number;
    fromMs: number;
    toMs: number;
    withPurged: boolean;
    outline: boolean;
  }): Promise<TagHour | undefined> {
    await this.#options.giveWay?.();
    const found = this.#inHour(name, hourMs, (reader, tag) => {
      const { alive, summarised } = reader.state()!;
      const opening = reader.opening(tag);
      const isLive = alive !== null && this.#options.recording && alive >= (this.#options.runFromMs ?? 0);
      if (outline && summarised) return { opening, samples: reader.periods(tag).flatMap((p) => p.outline), isLive };
      const [firstMinute, lastMinute] = [fromMs - MINUTE_MS, toMs].map((ms) => Math.floor((ms - hourMs) / MINUTE_MS));
      let samples = reader.samples(tag, { firstMinute, lastMinute });
      if (firstMinute! > 0 && !(samples[0] && samples[0].timeMs < fromMs)) {
        samples = reader.samples(tag, { lastMinute });
      }
      // A run that crashed, or cannot write, is ended here as the writer will end it.
      const last = samples.at(-1) ?? opening;
      if (alive !== null && !isLive && last?.quality === "good") samples.push(endOf(last, alive));
      return { opening, samples, isLive };
    });
    if (found || !withPurged) return found;
    const summary = this.#inMonth(name, hourMs);
    return summary && { opening: summary.opening, samples: summary.period.outline, isLive: false };
  }

  async periods(name: string, hourMs: number): Promise<Period[]> {
    await this.#options.giveWay?.();
    const periods = this.#inHour(name, hourMs, (reader, tag) => {
      const { alive, summarised } = reader.state()!;
      if (summarised) return reader.periods(tag);
      return summarise(reader.samples(tag), { hourMs, opening: reader.opening(tag), untilMs: alive ?? Infinity });
    });
    const summary = periods ? undefined : this.#inMonth(name, hourMs);
    return periods ?? (summary ? [summary.period] : []);
  }

  changes(query: ChangesQuery): ChangesPage {
    const hourMs = hourOf(query.fromMs);
    const path = hourPath(this.#folder, hourMs);
    const page = this.#inFile(path, (database) => readChanges(new HourReader(database, hourMs), query));
    if (page || existsSync(path)) return page ?? emptyPage();
    const hours = listHours(this.#folder);
    return { ...emptyPage(), gap: { untilMs: hours.find((ms) => ms > hourMs), purged: hours[0]! > hourMs } };
  }

  [Symbol.dispose](): void {
    this.#database?.close();
    this.#database = undefined;
  }

  #inHour<T>(name: string, hourMs: number, read: (reader: HourReader, tag: number) => T): T | undefined {
    return this.#inFile(hourPath(this.#folder, hourMs), (database) => {
      const reader = new HourReader(database, hourMs);
      const tag = reader.find(name);
      return tag === undefined ? undefined : read(reader, tag);
    });
  }

  #inMonth(name: string, hourMs: number): HourSummary | undefined {
    return this.#inFile(monthPath(this.#folder, hourMs), (database) => archived(database, { name, hourMs }));
  }

  /** A file that is missing, damaged or denied is a gap. Any other failure fails the query, which would else be wrong. */
  #inFile<T>(path: string, read: (database: Database) => T): T | undefined {
    try {
      if (this.#database?.path !== path) {
        if (!existsSync(path)) return undefined;
        this[Symbol.dispose]();
        this.#database = new Database(path, { readOnly: true });
      }
      const database = this.#database;
      return database.transaction(() => database.version() > 0 ? read(database) : undefined);
    } catch (error) {
      if (isCorrupt(error)) this.#options.warn(say.damagedGap({ path, cause: messageOf(error) }));
      else if (deniedPartOf(path)) this.#options.warn(say.deniedGap({ path }));
      else if (existsSync(path)) throw new MessageError(say.unreadable({ path, cause: messageOf(error) }));
    }
  }
}
