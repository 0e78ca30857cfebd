import { sql } from "kysely";
import { ARG, DamageError, type Database } from "../database.ts";
import { say } from "../messages.ts";
import { QUALITIES } from "../quality.ts";
import type { Sample } from "../store.ts";
import { MINUTE_MS } from "./layout.ts";
import { unpackMinute, valueText } from "./packing.ts";
import { GROUP_SIZE, GROUPS, hour, minuteKey } from "./schema.ts";
import { type Batch, transpose } from "./transpose.ts";

const TEXT_ARG = sql<string>`cast(? as text)`;
const BATCHES = hour.selectFrom("batches")
  .select([
    "offset",
    "quality",
    "first",
    sql<Uint8Array | null>`iif(json_valid(data), cast(data as blob), null)`.as("data"),
  ])
  .where("slice", "=", ARG).orderBy("offset").orderBy("id");
const NEXT_SLICE = hour.selectFrom("batches").select((row) => row.fn.min<number | null>("slice").as("slice"))
  .where("slice", ">", ARG);
const SLICES_ARG = sql<number>`(select value from json_each(?))`;
/** By id, which is the order of the pages. */
const DELETE_BATCHES = hour.deleteFrom("batches").where(
  "id",
  "in",
  hour.selectFrom("batches").select("id").where("slice", "in", SLICES_ARG),
);
const OTHER_IDS = hour.selectFrom("batches").select("id").where("slice", "not in", SLICES_ARG);
const BATCH = hour.selectFrom("batches").selectAll().where("id", "=", ARG);
const EMPTY_BATCHES = hour.deleteFrom("batches");
const PUT_BATCH = hour.insertInto("batches")
  .values({ id: ARG, slice: ARG, offset: ARG, quality: ARG, first: ARG, data: ARG });
const MINUTES = hour.selectFrom("minutes").selectAll().where("key", ">=", ARG).where("key", "<", ARG);
const PUT_MINUTE = hour.replaceInto("minutes").values({ key: ARG, data: TEXT_ARG });
const OFFER_CLOSING = hour.insertInto("closings").values({ tag: ARG, time: ARG, value: TEXT_ARG, quality: ARG })
  .onConflict((conflict) =>
    conflict.column("tag").doUpdateSet((row) => ({
      time: row.ref("excluded.time"),
      value: row.ref("excluded.value"),
      quality: row.ref("excluded.quality"),
    })).whereRef("excluded.time", ">=", "closings.time")
  );

/** More than a minute of 50,000 changes a second, and few enough not to hold up the next commit. */
const BATCHES_PER_DELETION = 30_000;

const encoder = new TextEncoder();

/**
 * Moves an hour's batches into a row per tag, minute and quality. Slices share pages, so deleting each as it is copied
 * would write those pages several times over. Until they go together, a sample is in both tables, as one sent again is.
 */
export class Compaction {
  readonly #database: Database;
  readonly #hourMs: number;
  /** Slices whose batches are all in `minutes` too. */
  readonly #copied = new Set<number>();
  #copiedBatches = 0;
  #lastSlice = -1;

  constructor(database: Database, hourMs: number) {
    this.#database = database;
    this.#hourMs = hourMs;
  }

  /** Does one short step for the minutes that are over by `timeMs`. False if none is left. */
  step(timeMs: number): boolean {
    const [database, hourMs] = [this.#database, this.#hourMs];
    const { slice } = database.prepared(NEXT_SLICE).get(this.#lastSlice)!;
    const isDue = slice !== null && hourMs + (Math.floor(slice / GROUPS) + 1) * MINUTE_MS <= timeMs;
    if (isDue && this.#copiedBatches < BATCHES_PER_DELETION) {
      this.#copiedBatches += copySlice(database, { hourMs, slice });
      this.#copied.add(this.#lastSlice = slice);
      return true;
    }
    if (this.#lastSlice < 0) return false;
    this.#deleteCopied();
    this.#copiedBatches = 0;
    this.#lastSlice = -1;
    return true;
  }

  /** Leaves a slice with no batches. */
  finish(slice: number): void {
    if (this.#copied.has(slice) || copySlice(this.#database, { hourMs: this.#hourMs, slice })) this.#delete([slice]);
  }

  /** Must come before a batch is added, which would else be deleted with the copied ones. */
  reopen(slice: number): void {
    if (this.#copied.has(slice)) this.#delete([slice]);
  }

  /** Deleting rows writes their pages once more, and emptying a table does not. So a small rest is put back instead. */
  #deleteCopied(): void {
    const database = this.#database;
    const slices = [...this.#copied];
    const others = database.prepared(OTHER_IDS).all(JSON.stringify(slices));
    if (others.length > this.#copiedBatches / 4) return this.#delete(slices);
    database.transaction(() => {
      const rest = others.map(({ id }) => database.prepared(BATCH).get(id)!).sort((a, b) => a.id - b.id);
      database.prepared(EMPTY_BATCHES).run();
      for (const { id, slice, offset, quality, first, data } of rest) {
        database.prepared(PUT_BATCH).run(id, slice, offset, quality, first, data);
      }
    });
    this.#copied.clear();
  }

  #delete(slices: number[]): void {
    this.#database.prepared(DELETE_BATCHES).run(JSON.stringify(slices));
    for (const slice of slices) this.#copied.delete(slice);
  }
}

/** Gives the number of batches. Where a tag has two samples of one time, the one stored first stays. */
function copySlice(database: Database, { hourMs, slice }: { hourMs: number; slice: number }): number {
  const minute = Math.floor(slice / GROUPS);
  const firstTag = slice % GROUPS * GROUP_SIZE;
  const firstKey = minuteKey(minute, firstTag);
  return database.transaction(() => {
    const batches = database.prepared(BATCHES).all(slice).map(({ offset, quality, first, data }): Batch => {
      if (!data || !QUALITIES[quality]) throw new DamageError(say.batchDamaged);
      return { offsetMs: offset % MINUTE_MS, quality, first: first - firstTag, data };
    });
    if (batches.length === 0) return 0;
    let compacted = transpose(batches);
    const earlier = database.prepared(MINUTES).all(firstKey, firstKey + GROUP_SIZE * 4)
      .filter(({ key }) => compacted.last((key - firstKey) >> 2))
      .flatMap(({ key, data }) => expand(data, { first: (key - firstKey) >> 2, quality: key % 4 }));
    if (earlier.length > 0) compacted = transpose([...earlier, ...batches].sort((a, b) => a.offsetMs - b.offsetMs));
    const [putMinute, offerClosing] = [database.prepared(PUT_MINUTE), database.prepared(OFFER_CLOSING)];
    for (let place = 0; place < GROUP_SIZE; place++) {
      const last = compacted.last(place);
      if (!last) continue;
      for (const quality of QUALITIES.keys()) {
        const row = compacted.row(place, quality);
        if (row.length > 0) putMinute.run(firstKey + place * 4 + quality, row);
      }
      offerClosing.run(firstTag + place, hourMs + minute * MINUTE_MS + last.offsetMs, last.value, last.quality);
    }
    return batches.length;
  });
}

/** A row of `minutes` as batches again, for late samples to join. */
function expand(data: string, { first, quality }: Pick<Batch, "first" | "quality">): Batch[] {
  const into: Sample[] = [];
  unpackMinute(data, { startMs: 0, quality: QUALITIES[quality]!, into });
  return into.map(({ timeMs, value }) => (
    { offsetMs: timeMs, quality, first, data: encoder.encode(`[${valueText(value)}]`) }
  ));
}
