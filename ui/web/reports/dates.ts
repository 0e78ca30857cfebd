export const DAY_MS = 86_400_000;

type Dates = { from: string; to: string };

/** `2026-01-31`, of a time in UTC. */
export function dayOf(utcMs: number): string {
  return new Date(utcMs).toISOString().slice(0, 10);
}

/** The dates that follow these or, with a `direction` of -1, come before them. Whole months stay whole months. */
export function movedDates({ from, to }: Dates, direction: number): Dates {
  const [start, end] = [new Date(from), new Date(Date.parse(to) + DAY_MS)];
  const months = 12 * (end.getUTCFullYear() - start.getUTCFullYear()) + end.getUTCMonth() - start.getUTCMonth();
  const moved = (date: Date): number =>
    start.getUTCDate() === 1 && end.getUTCDate() === 1
      ? Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + direction * months)
      : date.getTime() + direction * (end.getTime() - start.getTime());
  return { from: dayOf(moved(start)), to: dayOf(moved(end) - DAY_MS) };
}
