/** The files of hourly summaries, which outlive the hours' own. */
import { existsSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { sql } from "kysely";
import { ARG, Database } from "../database.ts";
import type { Sample } from "../store.ts";
import { packSamples, unpackSamples } from "./packing.ts";
import { month, MONTH_MIGRATIONS, type SummaryRow } from "./schema.ts";
import { columnsOf, type Period, periodOf } from "./summary.ts";

const TAG = month.selectFrom("tags").select("id").where("name", "=", ARG);
const ADD_TAG = month.insertInto("tags").values({ name: ARG });
const SUMMARY = month.selectFrom("summaries").selectAll().where("hour", "=", ARG).where("tag", "=", ARG);
const SUMMARIES = month.selectFrom("summaries").innerJoin("tags", "tags.id", "summaries.tag").selectAll()
  .where("hour", "=", ARG).where("tag", ">=", ARG).orderBy("tag").limit(sql.lit(500));
const PUT_SUMMARY = month.replaceInto("summaries")
  .values({ hour: ARG, tag: ARG, min: ARG, max: ARG, mean: ARG, good_ms: ARG, outline: ARG, opening: ARG });

/** What is left of a tag's hour once it is purged. */
export interface HourSummary {
  period: Period;
  opening?: Sample;
}

/** Stores summaries of one hour. Doing so twice changes nothing. */
export function archive(path: string, summaries: (HourSummary & { name: string })[]): void {
  mkdirSync(dirname(path), { recursive: true });
  using database = new Database(path);
  database.migrate(MONTH_MIGRATIONS);
  database.transaction(() => {
    for (const { name, period, opening } of summaries) {
      const tag = database.prepared(TAG).get(name)?.id ?? database.prepared(ADD_TAG).run(name).lastInsertRowid;
      // A few late samples can bring a purged hour back. They must not replace the summary of the whole.
      if ((database.prepared(SUMMARY).get(period.startMs, tag)?.good_ms ?? -1) >= period.goodMs) continue;
      const packed = opening ? packSamples([opening], period.startMs) : null;
      database.prepared(PUT_SUMMARY).run(period.startMs, tag, ...columnsOf(period), packed);
    }
  });
}

export function archived(
  database: Database,
  { name, hourMs }: { name: string; hourMs: number },
): HourSummary | undefined {
  const row = database.prepared(SUMMARY).get(hourMs, database.prepared(TAG).get(name)?.id ?? 0);
  return row && summaryOf(row, hourMs);
}

/** Some of an hour's summaries, from one of the file's tag numbers on. None once there are no more. */
export function archivedFrom(
  path: string,
  { hourMs, fromTag }: { hourMs: number; fromTag: number },
): (HourSummary & { name: string; tag: number })[] {
  if (!existsSync(path)) return [];
  using database = new Database(path, { readOnly: true });
  const rows = database.version() > 0 ? database.prepared(SUMMARIES).all(hourMs, fromTag) : [];
  return rows.map((row) => ({ name: row.name, tag: row.tag, ...summaryOf(row, hourMs) }));
}

function summaryOf(row: SummaryRow & { opening: string | null }, hourMs: number): HourSummary {
  return { period: periodOf(row, hourMs), opening: row.opening ? unpackSamples(row.opening, hourMs)[0] : undefined };
}
