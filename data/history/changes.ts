/** Reads what all tags did within a stretch of time, for sending upstream. */
import { sql } from "kysely";
import { ARG } from "../database.ts";
import { QUALITIES } from "../quality.ts";
import type { ChangesPage, ChangesQuery } from "../store.ts";
import type { HourReader } from "./hour_reader.ts";
import { MINUTE_MS } from "./layout.ts";
import { GROUP_SIZE, hour, MAX_TAGS, minuteKey, sliceOf } from "./schema.ts";

/** A page ends with the tag that takes it past either, so that the journal never waits long for one. */
const PAGE = { samples: 4000, tags: 4 * GROUP_SIZE };

const COMPACTED_TAGS = hour.selectFrom("minutes").select(sql<number>`key / 4 % ${sql.lit(MAX_TAGS)}`.as("tag"))
  .where("key", ">=", ARG).where("key", "<", ARG);
const ANY_BATCH = hour.selectFrom("batches").select("id").where("slice", "=", ARG).limit(sql.lit(1));

export function emptyPage(): ChangesPage {
  return { tags: [], timesMs: [], values: [], qualities: [] };
}

/** Each tag's samples stand together, in time order. */
export function readChanges(reader: HourReader, { fromMs, toMs, fromTag }: ChangesQuery): ChangesPage {
  const page = emptyPage();
  const { database, hourMs } = reader;
  const minute = Math.floor((fromMs - hourMs) / MINUTE_MS);
  let seen = 0;
  for (const group of reader.groups(fromTag)) {
    if (group.length === 0) continue;
    const [first, last] = [group[0]!.id, group.at(-1)!.id];
    const isUncompacted = database.prepared(ANY_BATCH).get(sliceOf(fromMs - hourMs, first)) !== undefined;
    const rows = database.prepared(COMPACTED_TAGS).all(minuteKey(minute, first), minuteKey(minute, last + 1));
    const compacted = new Set(rows.map(({ tag }) => tag));
    for (const { id, name } of group) {
      if (page.tags.length >= PAGE.samples || seen++ >= PAGE.tags) return { ...page, nextTag: id };
      if (!isUncompacted && !compacted.has(id)) continue;
      for (const { timeMs, value, quality } of reader.samples(id, { firstMinute: minute, lastMinute: minute })) {
        if (timeMs < fromMs || timeMs >= toMs) continue;
        page.tags.push(name);
        page.timesMs.push(timeMs);
        page.values.push(value);
        page.qualities.push(QUALITIES.indexOf(quality));
      }
    }
  }
  return page;
}
