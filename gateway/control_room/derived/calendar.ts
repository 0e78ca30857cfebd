/** The hours, shifts and days of a site. All their bounds lie on quarters of an hour in UTC. */

export const QUARTER_MS = 15 * 60_000;
export const PERIOD_KINDS = ["hour", "shift", "day"] as const;
export type PeriodKind = (typeof PERIOD_KINDS)[number];

export interface Shift {
  name: string;
  /** `06:00`, by the site's clocks. */
  start: string;
}

export interface Span {
  fromMs: number;
  /** Not included. */
  toMs: number;
}

export interface Period extends Span {
  shift?: string;
}

export class Calendar {
  readonly #timeZone: string;
  readonly #shifts: readonly Shift[];
  readonly #last = new Map<PeriodKind, Period>();

  /** `shifts` are in the order of their starts. */
  constructor({ timezone, shifts }: { timezone: string; shifts: readonly Shift[] }) {
    this.#timeZone = timezone;
    this.#shifts = shifts;
  }

  dateOf(utcMs: number): Temporal.PlainDate {
    return this.#zoned(utcMs).toPlainDate();
  }

  /** What the site's clocks show. */
  wallTime(utcMs: number): Temporal.PlainDateTime {
    return this.#zoned(utcMs).toPlainDateTime();
  }

  /** The periods that start on a date. A day has 23 or 25 hours when the clocks change. */
  periodsOn(date: Temporal.PlainDate, kind: PeriodKind): Period[] {
    const next = date.add({ days: 1 });
    if (kind === "shift") {
      const starts = this.#shifts.map((shift) => ({ fromMs: this.instant(date, shift.start), shift: shift.name }));
      return starts.length > 0 ? joined(starts, this.instant(next, this.#shifts[0]!.start)) : [];
    }
    const [fromMs, toMs] = [this.instant(date), this.instant(next)];
    const starts = [{ fromMs }];
    for (let atMs = fromMs + QUARTER_MS; kind === "hour" && atMs < toMs; atMs += QUARTER_MS) {
      if (this.#zoned(atMs).minute === 0) starts.push({ fromMs: atMs });
    }
    return joined(starts, toMs);
  }

  /** The period that holds a time. Nothing for a shift where the site has none. */
  periodAt(utcMs: number, kind: PeriodKind): Period | undefined {
    const holds = ({ fromMs, toMs }: Span): boolean => fromMs <= utcMs && utcMs < toMs;
    const last = this.#last.get(kind);
    if (last && holds(last)) return last;
    const date = this.dateOf(utcMs);
    const period = [0, -1, 1].values().flatMap((days) => this.periodsOn(date.add({ days }), kind)).find(holds);
    if (period) this.#last.set(kind, period);
    return period;
  }

  #zoned(utcMs: number): Temporal.ZonedDateTime {
    return Temporal.Instant.fromEpochMilliseconds(Math.floor(utcMs)).toZonedDateTimeISO(this.#timeZone);
  }

  /** As {@link utcOf}, on a quarter of an hour. */
  instant(date: Temporal.PlainDate, time = "00:00"): number {
    return Math.floor(this.utcOf(date.toPlainDateTime(time)) / QUARTER_MS) * QUARTER_MS;
  }

  /** A time that comes twice is its first coming, and one that is skipped is the moment of the skip. */
  utcOf(wall: Temporal.PlainDateTime): number {
    const zoned = wall.toZonedDateTime(this.#timeZone, { disambiguation: "earlier" });
    return (zoned.toPlainDateTime().equals(wall) ? zoned : zoned.getTimeZoneTransition("next")!).epochMilliseconds;
  }
}

function joined(starts: Omit<Period, "toMs">[], endMs: number): Period[] {
  return starts.map((start, index) => ({ ...start, toMs: starts[index + 1]?.fromMs ?? endMs }))
    .filter(({ fromMs, toMs }) => toMs > fromMs);
}
