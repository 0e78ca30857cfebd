/** Where history files lie. An hour is named by the UTC time of its start. */
import { join } from "node:path";
import { namesIn } from "../files.ts";

export const MINUTE_MS = 60_000;
/** The length of a summary in an hour's file. */
export const PERIOD_MS = 5 * MINUTE_MS;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;
/** Folder names have four digits for the year. */
export const END_OF_TIME_MS = Date.UTC(10_000, 0);

export function hourOf(timeMs: number): number {
  return Math.floor(timeMs / HOUR_MS) * HOUR_MS;
}

export function hourPath(folder: string, hourMs: number): string {
  const time = new Date(hourMs).toISOString();
  return join(folder, time.slice(0, 10), `${time.slice(11, 13)}.sqlite`);
}

export function monthPath(folder: string, timeMs: number): string {
  return join(folder, "summaries", `${new Date(timeMs).toISOString().slice(0, 7)}.sqlite`);
}

/** The date folders, oldest first. */
export function listDays(folder: string): { path: string; dayMs: number }[] {
  return namesIn(folder).filter((name) => /^\d{4}-\d\d-\d\d$/.test(name))
    .map((name) => ({ path: join(folder, name), dayMs: Date.parse(name) })).filter(({ dayMs }) => dayMs >= 0);
}

/** The hours that have a file and overlap a range, oldest first. */
export function listHours(folder: string, { fromMs = 0, toMs = Infinity } = {}): number[] {
  return listDays(folder).filter(({ dayMs }) => dayMs + DAY_MS > fromMs && dayMs < toMs)
    .flatMap(({ path, dayMs }) => hoursIn(path, dayMs)).filter((hourMs) => hourMs + HOUR_MS > fromMs && hourMs < toMs);
}

/** The hours before a time that have a file, newest first. Folders are read only as far as needed. */
export function* hoursBefore(folder: string, timeMs: number): Generator<number> {
  for (const { path, dayMs } of listDays(folder).reverse()) {
    if (dayMs < timeMs) yield* hoursIn(path, dayMs).filter((hourMs) => hourMs < timeMs).reverse();
  }
}

/** The files of hourly summaries, oldest first. */
export function listMonths(folder: string): { path: string; fromMs: number; toMs: number }[] {
  return namesIn(join(folder, "summaries"), { ifAllowed: true }).filter((name) =>
    /^\d{4}-(0[1-9]|1[0-2])\.sqlite$/.test(name)
  ).map(
    (name) => {
      const [year, month] = [Number(name.slice(0, 4)), Number(name.slice(5, 7))];
      return { path: join(folder, "summaries", name), fromMs: Date.UTC(year, month - 1), toMs: Date.UTC(year, month) };
    },
  );
}

function hoursIn(path: string, dayMs: number): number[] {
  return namesIn(path, { ifAllowed: true }).filter((name) => /^([01]\d|2[0-3])\.sqlite$/.test(name))
    .map((name) => dayMs + parseInt(name, 10) * HOUR_MS);
}
