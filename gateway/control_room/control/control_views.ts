import { worded } from "../../../messages/worded.ts";
import type { Calendar } from "../derived/calendar.ts";
import { type DerivedConfig, sourcesOf } from "../derived/config.ts";
import type { Hand, LinkConfig, LinkView, ScheduleConfig, ScheduleView } from "./api.ts";
import type { KeptLink, Link } from "./link.ts";
import { firstAfter } from "./occurrences.ts";
import type { KeptSchedule, Schedule } from "./schedule.ts";

const MOST_INPUTS = 12;

/** A standby has nothing `running`. */
interface Known<Running, Kept> {
  running?: Running;
  kept?: Kept;
  hand?: Hand;
}

export function isOwnExpression({ rule, ofDevice }: DerivedConfig): boolean {
  return rule.kind === "expression" && !ofDevice;
}

export function linkView(
  { safe, twins: _, ...config }: LinkConfig,
  { running, kept, hand, derived }: Known<Link, KeptLink> & { derived: ReadonlyMap<string, DerivedConfig> },
): LinkView {
  const names = new Set([config.from]);
  for (const name of names) {
    const { rule } = derived.get(name) ?? {};
    if (rule && names.size <= MOST_INPUTS) { for (const source of sourcesOf(rule)) names.add(source); }
  }
  return {
    ...config,
    isExpression: derived.has(config.from) && isOwnExpression(derived.get(config.from)!),
    inputs: [...names].slice(1, MOST_INPUTS + 1),
    onBad: safe === undefined ? { hold: true } : { value: safe },
    state: running?.state,
    hand,
    ...worded("problem", running?.trouble?.reason),
    lastWrite: running?.target.last ?? kept?.last,
    nextWrite: running?.next === undefined ? undefined : { value: running.next },
  };
}

export function scheduleView(
  { timing, ...config }: ScheduleConfig,
  { running, kept, hand, ...now }: Known<Schedule, KeptSchedule> & { calendar: Calendar; utcMs: number },
): ScheduleView {
  const { holidays, ...times } = timing;
  let next = firstAfter(timing, now);
  while (next && kept?.ran.includes(next.wall)) next = firstAfter(timing, { ...now, utcMs: next.utcMs });
  return {
    ...config,
    ...times,
    onHolidays: holidays?.rule ?? "run",
    hand,
    ...worded("problem", running?.trouble?.reason),
    lastRun: kept?.last,
    nextRun: next && new Date(next.utcMs).toISOString(),
  };
}
