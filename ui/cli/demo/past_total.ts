import { DAY_MS, hourOf } from "../../../data/history/layout.ts";
import { QUARTER_MS } from "../../../gateway/control_room/derived/calendar.ts";
import { Ledger } from "../../../gateway/control_room/derived/ledger.ts";
import { STATE_PREFIX } from "../../../gateway/control_room/derived/total_store.ts";
import type { Stage } from "./scene.ts";

export const PAST_MS = 7 * DAY_MS;

/** Gives a total the time before the demo's start, for the reports. `reading` is where its counter stood then. */
export async function recordPast(
  { gateway: { clock, journal } }: Stage,
  { name, perHour, pastMs = PAST_MS, reading = 0 }: {
    name: string;
    perHour(utcMs: number): number;
    pastMs?: number;
    reading?: number;
  },
): Promise<void> {
  const ledger = new Ledger(name, journal);
  const nowMs = clock.utc();
  let ever = 0;
  for (let fromMs = hourOf(nowMs - pastMs); fromMs < nowMs; fromMs += QUARTER_MS) {
    const amount = perHour(fromMs) * Math.min(QUARTER_MS, nowMs - fromMs) / 3_600_000;
    ever += amount;
    ledger.post({ fromMs, toMs: Math.min(fromMs + QUARTER_MS, nowMs), amount, good: true });
  }
  await ledger.load(nowMs);
  const state = { ever, last: { value: reading, utcMs: nowMs } };
  await journal.putLatest({ ...ledger.takeUnsaved()!.values, [STATE_PREFIX + name]: state });
}
