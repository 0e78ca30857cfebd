/** The formats of the history files. docs/storage.md describes each table. */
import type { Generated } from "kysely";
import { type Migrations, queryBuilder } from "../database.ts";
import { MINUTE_MS } from "./layout.ts";

/** Tags are batched and compacted in groups of this many neighbours. */
export const GROUP_SIZE = 1024;
/** A file names fewer tags than this. */
export const MAX_TAGS = 2 ** 24;
export const GROUPS = MAX_TAGS / GROUP_SIZE;

/** One group of tags over one minute: the unit of compaction. `offsetMs` counts from the start of the hour. */
export function sliceOf(offsetMs: number, tag: number): number {
  return Math.floor(offsetMs / MINUTE_MS) * GROUPS + Math.floor(tag / GROUP_SIZE);
}

/** The key in `minutes` of a tag's good samples. Its stale and its bad ones have the next two. */
export function minuteKey(minute: number, tag: number): number {
  return (minute * MAX_TAGS + tag) * 4;
}

/** A table of the minutes of an hour, so that one tag is found by 60 look-ups and not by a scan. */
export const EACH_MINUTE = `json_each('${JSON.stringify(Array.from({ length: 60 }, (_, minute) => minute))}')`;

/** One sample of a tag, with its value as JSON. */
export interface StateRow {
  tag: number;
  time: number;
  value: string;
  quality: number;
}

interface BatchRow {
  slice: number;
  offset: number;
  quality: number;
  first: number;
  data: string;
}

export interface SummaryRow {
  min: number | null;
  max: number | null;
  mean: number | null;
  good_ms: number;
  outline: string;
}

type Tags = { id: Generated<number>; name: string };

/** Builds queries of an hour's file. */
export const hour = queryBuilder<{
  hour: { start: number; alive: number | null; ended: number | null; summarised: number };
  tags: Tags;
  openings: StateRow;
  closings: StateRow;
  batches: BatchRow & { id: Generated<number> };
  minutes: { key: number; data: string };
  summaries: SummaryRow & { tag: number; period: number };
}>();

/** Builds queries of a month's file. */
export const month = queryBuilder<{
  tags: Tags;
  summaries: SummaryRow & { hour: number; tag: number; opening: string | null };
}>();

export const HOUR_MIGRATIONS: Migrations = [`
create table hour (start integer not null, alive integer, ended integer, summarised integer not null);
create table tags (id integer primary key, name text not null unique);
create table openings (tag integer primary key, time integer not null, value text not null, quality integer not null);
create table closings (tag integer primary key, time integer not null, value text not null, quality integer not null);
create table batches (
  id integer primary key, slice integer not null, offset integer not null, quality integer not null,
  first integer not null, data text not null
);
create index batches_by_slice on batches (slice, offset);
create table minutes (key integer primary key, data text not null);
create table summaries (
  tag integer not null, period integer not null, min real, max real, mean real, good_ms integer not null,
  outline text not null, primary key (tag, period)
) without rowid;

create view folded (tag, offset, value, quality) as
  select t.name, n.value * 60000 + s.key, s.value, m.key % 4
  from tags t cross join ${EACH_MINUTE} n
  cross join minutes m on m.key between (n.value * ${MAX_TAGS} + t.id) * 4 and (n.value * ${MAX_TAGS} + t.id) * 4 + 2
  cross join json_each(m.data) s;
create view unfolded (tag, offset, value, quality) as
  select t.name, b.offset, s.value, b.quality
  from batches b cross join json_each(b.data) s cross join tags t on t.id = b.first + s.key
  where not exists (
    select 1 from minutes m
    where m.key between (b.offset / 60000 * ${MAX_TAGS} + t.id) * 4 and (b.offset / 60000 * ${MAX_TAGS} + t.id) * 4 + 2
    and json_type(m.data, '$."' || (b.offset % 60000) || '"') is not null
  ) and not exists (
    select 1 from batches e cross join json_each(e.data) f
    where e.slice = b.slice and e.offset = b.offset and e.id < b.id and e.first + f.key = t.id
  );
create view opened (tag, offset, value, quality) as
  select t.name, 0, json_extract(o.value, '$'), o.quality
  from tags t cross join openings o on o.tag = t.id
  where not exists (
    select 1 from minutes m where m.key between t.id * 4 and t.id * 4 + 2 and json_type(m.data, '$."0"') is not null
  ) and not exists (
    select 1 from batches e cross join json_each(e.data) f
    where e.slice = t.id / ${GROUP_SIZE} and e.offset = 0 and e.first + f.key = t.id
  );
create view samples (tag, time, value, quality) as
  select tag,
    strftime('%Y-%m-%dT%H:%M:%S', ((select start from hour) + offset) / 1000, 'unixepoch')
      || printf('.%03dZ', offset % 1000),
    value, case quality when 0 then 'good' when 1 then 'stale' else 'bad' end
  from (select * from opened union all select * from folded union all select * from unfolded);
`];

export const MONTH_MIGRATIONS: Migrations = [`
create table tags (id integer primary key, name text not null unique);
create table summaries (
  hour integer not null, tag integer not null, min real, max real, mean real, good_ms integer not null,
  outline text not null, opening text, primary key (hour, tag)
) without rowid;
create view hours (tag, time, min, max, mean, good_ms) as
  select name, strftime('%Y-%m-%dT%H:%M:%S.000Z', hour / 1000, 'unixepoch'), min, max, mean, good_ms
  from summaries join tags on id = tag;
`];
