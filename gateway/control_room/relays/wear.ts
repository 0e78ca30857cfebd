import { DAY_MS, HOUR_MS } from "../../../data/history/layout.ts";
import type { RelaySettings } from "./config.ts";
import type { AlarmWords } from "./fault_rules.ts";
import { say } from "./messages.ts";

const SHORTEST_RATE_MS = 60_000;
/** A date further off than this says nothing. */
const HORIZON_MS = 100 * 365 * DAY_MS;
/** A warning by date ends only once the date is this much further off, since the rate wanders. */
const RELEASE = 1.25;

/** What is known of one relay's use. Dates are `2026-01-31`, in the site's zone. */
interface Use {
  operations?: number;
  rate?: { perDay: number; overMs: number };
  ratedOperations?: number;
  /** `10y` or `540d` */
  ratedAge?: string;
  fitted?: string;
  /** It was due soon when last judged. */
  warned?: boolean;
}

export interface Wear {
  /** Shares of life used: 1 is all of it. */
  byCount?: number;
  byAge?: number;
  /** The greater of the two. */
  used?: number;
  perDay?: number;
  /** The day on which the first of its ratings is reached. */
  due?: string;
  dueBy?: "count" | "age";
  state: "unrated" | "good" | "soon" | "due";
}

/** How worn a relay is today. */
export function wearOf(use: Use, { today, warnAt, warnBeforeMs }: RelaySettings & { today: string }): Wear {
  const { operations, ratedOperations, ratedAge, fitted } = use;
  const todayMs = Date.parse(today);
  const ageMs = fitted === undefined ? undefined : Math.max(0, todayMs - Date.parse(fitted));
  const { perDay, firm } = presentRate(use, ageMs);
  const wear: Wear = { perDay, state: "unrated" };
  const ends: { by: "count" | "age"; inMs: number; firm: boolean }[] = [];
  if (ratedOperations && operations !== undefined) {
    wear.byCount = operations / ratedOperations;
    const left = ratedOperations - operations;
    if (left <= 0 || perDay) ends.push({ by: "count", inMs: left <= 0 ? 0 : left / perDay! * DAY_MS, firm });
  }
  if (ratedAge && ageMs !== undefined) {
    const ratedAgeMs = lifeMs(ratedAge, fitted!);
    wear.byAge = ageMs / ratedAgeMs;
    ends.push({ by: "age", inMs: ratedAgeMs - ageMs, firm: true });
  }
  if (wear.byCount === undefined && wear.byAge === undefined) return wear;
  const used = wear.used = Math.max(wear.byCount ?? 0, wear.byAge ?? 0);
  const [first] = ends.sort((a, b) => a.inMs - b.inMs);
  if (first && first.inMs < HORIZON_MS) {
    wear.due = new Date(todayMs + first.inMs).toISOString().slice(0, 10);
    wear.dueBy = first.by;
  }
  const near = ends.some(({ by, inMs, firm }) =>
    firm && inMs <= warnBeforeMs * (use.warned && by === "count" ? RELEASE : 1)
  );
  wear.state = used >= 1 ? "due" : used >= warnAt || near ? "soon" : "good";
  return wear;
}

/** Years go by the calendar, so ten from 1 April end on 1 April. */
function lifeMs(ratedAge: string, fitted: string): number {
  const [count, from] = [parseFloat(ratedAge), Temporal.PlainDate.from(fitted)];
  return (ratedAge.endsWith("y") ? from.until(from.add({ months: 12 * count })).days : count) * DAY_MS;
}

/** A rate of less than an hour gives a date, but is not `firm` enough to warn by: it may be a test of the wiring. */
function presentRate({ rate, operations }: Use, ageMs = 0): { perDay?: number; firm: boolean } {
  if (rate && rate.overMs >= HOUR_MS) return { perDay: rate.perDay, firm: true };
  const recent = rate && rate.overMs >= SHORTEST_RATE_MS ? rate.perDay : undefined;
  const lifelong = operations && ageMs >= 7 * DAY_MS ? operations / ageMs * DAY_MS : 0;
  return lifelong > (recent ?? 0) ? { perDay: lifelong, firm: true } : { perDay: recent, firm: false };
}

/** What a worn relay's alarm says. It holds no figure, so that it stays true. */
export function wearWords({ state, byCount = 0 }: Wear): AlarmWords {
  if (state === "soon") return say.dueSoon;
  return byCount >= 1 ? say.dueByCount : say.dueByAge;
}
