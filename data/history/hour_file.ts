import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { sql } from "kysely";
import { ARG, Database } from "../database.ts";
import { QUALITIES } from "../quality.ts";
import type { Sample } from "../store.ts";
import { Compaction } from "./compact.ts";
import { HourReader } from "./hour_reader.ts";
import { MINUTE_MS, PERIOD_MS } from "./layout.ts";
import { packBatch, type Value, valueText } from "./packing.ts";
import { GROUP_SIZE, GROUPS, hour, HOUR_MIGRATIONS, minuteKey, sliceOf } from "./schema.ts";
import { columnsOf, summarise } from "./summary.ts";

const START = hour.insertInto("hour").values({ start: ARG, summarised: sql.lit(0) });
const SET_ALIVE = hour.updateTable("hour").set({ alive: ARG });
const SET_ENDED = hour.updateTable("hour").set({ alive: sql.lit(null), ended: sql`max(?, coalesce(ended, 0))` });
const SET_SUMMARISED = hour.updateTable("hour").set({ summarised: ARG });
const TAG = hour.selectFrom("tags").select("id").where("name", "=", ARG);
const ADD_TAG = hour.insertInto("tags").values({ name: ARG });
const PUT_OPENING = hour.replaceInto("openings").values({ tag: ARG, time: ARG, value: ARG, quality: ARG });
const ADD_BATCH = hour.insertInto("batches").values({ slice: ARG, offset: ARG, quality: ARG, first: ARG, data: ARG });
const ERASE = hour.updateTable("minutes").set({ data: sql`json_remove(data, ?)` })
  .where("key", ">=", ARG).where("key", "<=", ARG);
const DELETE_MINUTE = hour.deleteFrom("minutes").where("key", ">=", ARG).where("key", "<=", ARG);
const ADD_MINUTE = hour.replaceInto("minutes").values({ key: ARG, data: ARG });
const DELETE_CLOSING = hour.deleteFrom("closings").where("tag", "=", ARG).where("time", "<", ARG);
const ADD_CLOSING = hour.insertInto("closings").values({ tag: ARG, time: ARG, value: ARG, quality: ARG })
  .onConflict((conflict) => conflict.doNothing());
const DELETE_SUMMARIES = hour.deleteFrom("summaries").where("tag", "=", ARG);
const ADD_SUMMARY = hour.insertInto("summaries")
  .values({ tag: ARG, period: ARG, min: ARG, max: ARG, mean: ARG, good_ms: ARG, outline: ARG });

/** How long one step of summarising may hold up the next commit. */
const STEP_MS = 25;

/** An hour's file, open for writing. After an error it must be released: what it remembers may be rolled back. */
export class HourFile {
  /** Counts the changes, so that work done in steps can tell that it is out of date. */
  revision = 0;
  readonly #database: Database;
  readonly #compaction: Compaction;
  /** The file's number for each of the writer's, or 0. */
  readonly #tags: number[] = [];
  #batch: { timeMs: number; quality: number; tags: number[]; values: Value[] } | undefined;

  constructor(path: string, readonly hourMs: number) {
    mkdirSync(dirname(path), { recursive: true });
    this.#database = new Database(path).closeOnError((database) => {
      // Rows of a minute are about 850 bytes, which would leave a sixth of each 4 KiB page empty.
      database.pragma("page_size = 8192");
      database.useWal("normal");
      database.pragma("journal_size_limit = 16777216");
      database.migrate(HOUR_MIGRATIONS);
      return database;
    });
    this.#compaction = new Compaction(this.#database, hourMs);
  }

  /** A reader of what the file holds now. */
  read(): HourReader {
    return new HourReader(this.#database, this.hourMs);
  }

  /** Makes a new file valid, along with the opening values that `fill` puts. */
  start(fill: () => void): void {
    this.#database.transaction(() => {
      this.#database.prepared(START).run(this.hourMs);
      fill();
    });
  }

  /** One transaction, for the methods below. */
  change(work: () => void): void {
    this.revision++;
    this.#database.transaction(() => {
      this.#database.prepared(SET_SUMMARISED).run(0);
      work();
      this.#writeBatch();
    });
  }

  /** The file's number for a name, which is added if need be. */
  tagNamed(name: string): number {
    return this.#database.prepared(TAG).get(name)?.id ??
      Number(this.#database.prepared(ADD_TAG).run(name).lastInsertRowid);
  }

  /** As {@link tagNamed}, remembered by the name's place in `names`. */
  tagAt(slot: number, names: readonly string[]): number {
    while (this.#tags.length <= slot) this.#tags.push(0);
    return this.#tags[slot] ||= this.tagNamed(names[slot]!);
  }

  /** Adds a sample. If the tag has one at that time already, that one stays. */
  add(tag: number, timeMs: number, value: Value, quality: number): void {
    let batch = this.#batch;
    const fits = batch && batch.timeMs === timeMs && batch.quality === quality &&
      (batch.tags[0]! ^ tag) < GROUP_SIZE && (tag > batch.tags.at(-1)! || !batch.tags.includes(tag));
    if (!batch || !fits) {
      this.#writeBatch();
      batch = this.#batch = { timeMs, quality, tags: [], values: [] };
    }
    batch.tags.push(tag);
    batch.values.push(value);
  }

  /** Takes a sample out, for another of the same time to take its place. */
  erase(tag: number, timeMs: number): void {
    const offsetMs = timeMs - this.hourMs;
    const key = minuteKey(Math.floor(offsetMs / MINUTE_MS), tag);
    this.#compaction.finish(sliceOf(offsetMs, tag));
    this.#database.prepared(ERASE).run(`$."${offsetMs % MINUTE_MS}"`, key, key + 2);
  }

  /** Compacts every batch that may hold one of these tags, up to the end of a minute. */
  compactAll(tags: number[], lastMinute: number): void {
    for (const group of new Set(tags.map((tag) => sliceOf(0, tag)))) {
      for (let slice = group; slice < (lastMinute + 1) * GROUPS; slice += GROUPS) this.#compaction.finish(slice);
    }
  }

  /** Replaces a compacted tag's rows of one minute: a text for each quality, or "". Follow with {@link closeWith}. */
  putMinute(tag: number, { minute, rows, replaces }: { minute: number; rows: string[]; replaces: boolean }): void {
    const key = minuteKey(minute, tag);
    if (replaces) this.#database.prepared(DELETE_MINUTE).run(key, key + 2);
    rows.forEach((row, quality) => row && this.#database.prepared(ADD_MINUTE).run(key + quality, row));
  }

  /** Says which sample, if any, is now a compacted tag's last up to the end of a minute. */
  closeWith(tag: number, { minute, last }: { minute: number; last?: Sample }): void {
    this.#database.prepared(DELETE_CLOSING).run(tag, this.hourMs + (minute + 1) * MINUTE_MS);
    if (!last) return;
    this.#database.prepared(ADD_CLOSING).run(tag, last.timeMs, valueText(last.value), QUALITIES.indexOf(last.quality));
  }

  putOpening(tag: number, { timeMs, value, quality }: Sample): void {
    this.#database.prepared(PUT_OPENING).run(tag, timeMs, valueText(value), QUALITIES.indexOf(quality));
  }

  /** Records until when the gateway is known to have run; null once the run has gone on into another hour. */
  setAlive(timeMs: number | null): void {
    this.#database.prepared(SET_ALIVE).run(timeMs);
  }

  setEnded(timeMs: number): void {
    this.#database.prepared(SET_ENDED).run(timeMs);
  }

  /** Does one step of compacting the minutes that are over by `timeMs`. False if none is left. */
  compactNext(timeMs: number): boolean {
    return this.#compaction.step(timeMs);
  }

  /** Compacts the rest and writes the summaries, in short steps. Give it up if {@link revision} changes between two. */
  *summarise(): Generator<void> {
    while (this.compactNext(Infinity)) yield;
    const reader = this.read();
    if (reader.state()?.summarised) return;
    for (const group of reader.groups()) {
      for (let next = 0; next < group.length; yield) {
        const endMs = performance.now() + STEP_MS;
        this.#database.transaction(() => {
          do this.#summariseTag(reader, group[next++]!.id); while (next < group.length && performance.now() < endMs);
        });
      }
    }
    this.#database.prepared(SET_SUMMARISED).run(1);
  }

  /** Makes it one plain file that can be copied or read from a read-only disk. False while a reader prevents that. */
  leaveWal(): boolean {
    try {
      this.#database.pragma("busy_timeout = 0");
      return this.#database.pragma("journal_mode = delete") === "delete";
    } catch (error) {
      if (/locked/.test(String(error))) return false;
      throw error;
    }
  }

  release(): void {
    this.revision++;
    this.#database.close();
  }

  #summariseTag(reader: HourReader, tag: number): void {
    this.#database.prepared(DELETE_SUMMARIES).run(tag);
    for (const period of summarise(reader.samples(tag), { hourMs: this.hourMs, opening: reader.opening(tag) })) {
      this.#database.prepared(ADD_SUMMARY).run(tag, (period.startMs - this.hourMs) / PERIOD_MS, ...columnsOf(period));
    }
  }

  #writeBatch(): void {
    if (!this.#batch) return;
    const { timeMs, quality, tags, values } = this.#batch;
    this.#batch = undefined;
    const { first, data } = packBatch(tags, values);
    const offsetMs = timeMs - this.hourMs;
    const slice = sliceOf(offsetMs, first);
    this.#compaction.reopen(slice);
    this.#database.prepared(ADD_BATCH).run(slice, offsetMs, quality, first, data);
  }
}
