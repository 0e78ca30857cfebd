import { sql } from "kysely";
import { ARG, type Database } from "../database.ts";
import { QUALITIES } from "../quality.ts";
import type { Sample } from "../store.ts";
import { MINUTE_MS, PERIOD_MS } from "./layout.ts";
import { type BatchValues, forEachKey, inTimeOrder, sampleOf, unpackMinute } from "./packing.ts";
import { EACH_MINUTE, GROUP_SIZE, GROUPS, hour, MAX_TAGS } from "./schema.ts";
import { type Period, periodOf } from "./summary.ts";

/** The rows of minutes from one to another. A cross join fixes the order of the loops. */
const minutesJoinedTo = (table: string, on: string) =>
  sql.raw<never>(`${EACH_MINUTE} n cross join ${table} on n.value between ? and ? and ${on}`);

const STATE = hour.selectFrom("hour").selectAll();
const TAG = hour.selectFrom("tags").select("id").where("name", "=", ARG);
const LAST_TAG = hour.selectFrom("tags").select((row) => row.fn.max<number | null>("id").as("id"));
const OPENING = hour.selectFrom("openings").selectAll().where("tag", "=", ARG);
const CLOSING = hour.selectFrom("closings").selectAll().where("tag", "=", ARG);
const SUMMARIES = hour.selectFrom("summaries").selectAll().where("tag", "=", ARG).orderBy("period");
const MINUTES = hour.selectFrom(
  sql`(select m.* from ${
    minutesJoinedTo("minutes m", `m.key between n.value * ${MAX_TAGS * 4} + ? and n.value * ${MAX_TAGS * 4} + ?`)
  })`.$castTo<{ key: number; data: string }>().as("found"),
).selectAll();
const BATCHES = hour.selectFrom(
  sql`(select b.* from ${minutesJoinedTo("batches b", `b.slice = n.value * ${GROUPS} + ?`)})`
    .$castTo<{ id: number; offset: number; quality: number; first: number; data: string }>().as("found"),
).selectAll().orderBy("id");
const NAMES = hour.selectFrom("tags").selectAll().where("id", ">=", ARG).where("id", "<", ARG).orderBy("id");

/** Reads an hour's file, whether it is open or closed. Tags are the file's own numbers. */
export class HourReader {
  #batches:
    | { key: string; rows: { timeMs: number; quality: number; first: number; values: BatchValues }[] }
    | undefined;

  constructor(readonly database: Database, readonly hourMs: number) {}

  /** `alive` is set while a run is open in this hour; `ended` is where the last one stopped. */
  state(): { alive: number | null; ended: number | null; summarised: number } | undefined {
    return this.database.prepared(STATE).get();
  }

  find(name: string): number | undefined {
    return this.database.prepared(TAG).get(name)?.id;
  }

  /** The file's tags, a group at a time, from a number on. */
  *groups(from = 0): Generator<{ id: number; name: string }[]> {
    const last = this.database.prepared(LAST_TAG).get()!.id ?? 0;
    for (let first = from - from % GROUP_SIZE; first <= last; first += GROUP_SIZE) {
      yield this.database.prepared(NAMES).all(Math.max(first, from), first + GROUP_SIZE);
    }
  }

  /** The tag's last sample before this hour. */
  opening(tag: number): Sample | undefined {
    const row = this.database.prepared(OPENING).get(tag);
    return row && sampleOf(row);
  }

  /** The tag's changes in time order; at least those of the minutes given. */
  samples(tag: number, { firstMinute = 0, lastMinute = 59 } = {}): Sample[] {
    const into: Sample[] = [];
    if (this.database.prepared(CLOSING).get(tag)) {
      for (const { key, data } of this.database.prepared(MINUTES).all(firstMinute, lastMinute, tag * 4, tag * 4 + 2)) {
        const startMs = this.hourMs + Math.floor(key / (MAX_TAGS * 4)) * MINUTE_MS;
        unpackMinute(data, { startMs, quality: QUALITIES[key % 4]!, into });
      }
    }
    for (const { timeMs, quality, first, values } of this.#uncompacted(tag, [firstMinute, lastMinute])) {
      const value = values[tag - first];
      if (value !== undefined) into.push({ timeMs, value, quality: QUALITIES[quality]! });
    }
    return inTimeOrder(into);
  }

  /** What each of some tags of one group holds after its last change, or else held at the opening. */
  lastSamples(tags: number[]): (Sample | undefined)[] {
    const last = new Map<number, Sample | undefined>();
    for (const tag of tags) {
      const row = this.database.prepared(CLOSING).get(tag);
      last.set(tag, row ? sampleOf(row) : this.opening(tag));
    }
    const rows = tags.length > 0 ? this.#uncompacted(tags[0]!, [0, 59]) : [];
    for (const { timeMs, quality, first, values } of rows.toSorted((a, b) => b.timeMs - a.timeMs)) {
      forEachKey(values, (key) => {
        if (timeMs <= (last.get(first + key)?.timeMs ?? -1)) return;
        last.set(first + key, { timeMs, value: values[key]!, quality: QUALITIES[quality]! });
      });
    }
    return tags.map((tag) => last.get(tag));
  }

  /** Only for an hour that is summarised. */
  periods(tag: number): Period[] {
    return this.database.prepared(SUMMARIES).all(tag).map((row) => periodOf(row, this.hourMs + row.period * PERIOD_MS));
  }

  /** Neighbouring tags share batches, so those of the last group are remembered. Use a new reader after a write. */
  #uncompacted(tag: number, [firstMinute, lastMinute]: [number, number]) {
    const group = Math.floor(tag / GROUP_SIZE);
    const key = `${group} ${firstMinute} ${lastMinute}`;
    if (this.#batches?.key !== key) {
      const rows = this.database.prepared(BATCHES).all(firstMinute, lastMinute, group).map((row) => (
        { timeMs: this.hourMs + row.offset, quality: row.quality, first: row.first, values: JSON.parse(row.data) }
      ));
      this.#batches = { key, rows };
    }
    return this.#batches.rows;
  }
}
