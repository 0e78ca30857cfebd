import { DAY_MS, hourOf } from "../../../data/history/layout.ts";
import type { Journal, Json } from "../../../data/store.ts";
import { INHERITED, type Piece } from "../counting/piece.ts";
import { QUARTER_MS, type Span } from "./calendar.ts";
import { addTo, DOUBT, type Posting, postTo, quarterOf, type Quarters, totalOf } from "./quarters.ts";
import { postingsOf, Shares } from "./shares.ts";
import { dayOf, hourValues, loadDay, loadShares, shareValue } from "./total_store.ts";

/**
 * The recent quarters of one total. Posting never waits: a day that is not loaded starts empty, and what is stored of
 * it is added before it is saved. So a clock that steps into a day with totals overwrites none.
 */
export class Ledger {
  readonly quarters: Quarters = new Map();
  readonly shares: Shares = new Shares();
  /** Whether a day that was loaded had anything stored. */
  hasPast = false;
  readonly #name: string;
  readonly #journal: Journal;
  readonly #loadedDays = new Set<number>();
  readonly #unsavedHours = new Set<number>();
  /** Quarters of days that are not loaded, which take the place of the stored ones. */
  readonly #settled = new Set<number>();
  #inherited: Piece | undefined;

  constructor(name: string, journal: Journal) {
    this.#name = name;
    this.#journal = journal;
  }

  get isUnsaved(): boolean {
    return this.#unsavedHours.size + this.shares.unsaved.size > 0;
  }

  post(posting: Posting): void {
    for (const startMs of postTo(this.quarters, posting)) this.#unsavedHours.add(hourOf(startMs));
  }

  /** Counting goes on from a figure that has no shares. Its last quarter gets one, once that is loaded. */
  goOnFrom(latest: Piece | undefined): void {
    this.shares.close();
    if (latest?.by === INHERITED) this.#inherited = latest;
  }

  /** Whether the periods that hold this time can be summed. */
  isReady(utcMs: number): boolean {
    return daysAround(utcMs).slice(0, -1).every((dayMs) => this.#loadedDays.has(dayMs));
  }

  /** Loads the days around a time and those that were posted to, and forgets the others. One call at a time. */
  async load(utcMs: number): Promise<void> {
    const wanted = (): number[] => [...daysAround(utcMs), ...this.#unsavedHours.values().map(dayOf)];
    for (let dayMs; (dayMs = wanted().find((dayMs) => !this.#loadedDays.has(dayMs))) !== undefined;) {
      const stored = await loadDay(this.#journal, { name: this.#name, dayMs });
      this.hasPast ||= stored.size > 0;
      this.#shareInherited(stored);
      for (const [startMs, quarter] of stored) if (!this.#settled.has(startMs)) addTo(this.quarters, startMs, quarter);
      for (const startMs of quartersOf(dayMs)) this.#settled.delete(startMs);
      this.#loadedDays.add(dayMs);
    }
    for (const dayMs of this.#loadedDays.difference(new Set(wanted()))) {
      this.#loadedDays.delete(dayMs);
      for (const startMs of quartersOf(dayMs)) this.quarters.delete(startMs);
    }
  }

  /** The stored shares of all nodes that {@link settle} needs, also those under former names. */
  loadShares({ sinceMs, formerly }: { sinceMs: number; formerly: string[] }): Promise<Piece[][]> {
    return loadShares(this.#journal, { names: [...new Set([this.#name, ...formerly])], sinceMs });
  }

  /** Makes the quarters from a time on anew, from all nodes' shares. It leaves those of an `inherited` figure alone. */
  settle(stored: Piece[][], { sinceMs, inherited }: { sinceMs: number; inherited: Piece | undefined }): void {
    const shares = new Map(
      [...stored, ...this.shares.unsaved.values()].map((share) => [`${share[0]!.by} ${share[0]!.from}`, share]),
    );
    const pieces = [...shares.values()].flat();
    let fromMs = quarterOf(sinceMs);
    if (inherited) {
      const hasShare = pieces.some(({ by, to }) => by === INHERITED && to === inherited.to);
      fromMs = Math.max(fromMs, quarterOf(inherited.to - inherited.shift) + (hasShare ? 0 : QUARTER_MS));
      if (!hasShare) pieces.push({ ...inherited, from: inherited.to - 1, amount: 0 });
    }
    const quarters: Quarters = new Map();
    for (const posting of postingsOf(pieces)) postTo(quarters, posting);
    for (const [startMs, quarter] of quarters) {
      if (startMs < fromMs) continue;
      this.quarters.set(startMs, quarter);
      this.#unsavedHours.add(hourOf(startMs));
      if (!this.#loadedDays.has(dayOf(startMs))) this.#settled.add(startMs);
    }
  }

  /** What is unsaved, or nothing while a day of it is not loaded. Call `undo` if it could not be stored. */
  takeUnsaved(): { values: Record<string, Json>; undo(): void } | undefined {
    const [name, hours, shares] = [this.#name, [...this.#unsavedHours], [...this.shares.unsaved]];
    if (!hours.every((hourMs) => this.#loadedDays.has(dayOf(hourMs)))) return undefined;
    this.#unsavedHours.clear();
    this.shares.unsaved.clear();
    const values: Record<string, Json> = {};
    for (const hourMs of hours) Object.assign(values, hourValues(this.quarters, { name, hourMs }));
    for (const [, pieces] of shares) Object.assign(values, shareValue(pieces, name));
    const undo = (): void => {
      for (const hourMs of hours) this.#unsavedHours.add(hourMs);
      for (const share of shares) this.shares.unsaved.set(...share);
    };
    return { values, undo };
  }

  /** The quarters of a span and the one after it, saved or not. */
  async read({ fromMs, toMs }: Span): Promise<Quarters> {
    const wanted = new Set<number>();
    for (let dayMs = dayOf(fromMs); dayMs <= toMs; dayMs += DAY_MS) wanted.add(dayMs);
    const days = new Map<number, Quarters>();
    // Days may be loaded and forgotten meanwhile.
    for (let missing; (missing = wanted.difference(this.#loadedDays).difference(days)).size > 0;) {
      for (const dayMs of missing) days.set(dayMs, await loadDay(this.#journal, { name: this.#name, dayMs }));
    }
    const quarters: Quarters = new Map();
    for (const [startMs, quarter] of days.values().flatMap((day) => day)) {
      if (!this.#loadedDays.has(dayOf(startMs)) && !this.#settled.has(startMs)) quarters.set(startMs, quarter);
    }
    for (const [startMs, quarter] of this.quarters) addTo(quarters, startMs, quarter);
    return quarters;
  }

  #shareInherited(stored: Quarters): void {
    if (!this.#inherited) return;
    const { to, shift } = this.#inherited;
    const fromMs = quarterOf(to - shift);
    const quarter = stored.get(fromMs);
    if (!quarter) return;
    const { state } = totalOf(stored, { fromMs, toMs: fromMs + QUARTER_MS, untilMs: to - shift });
    const from = Math.min(fromMs + shift, to - 1);
    const doubt = state === "incomplete" || (quarter.flags & DOUBT) !== 0 || undefined;
    this.shares.unsaved.set(from, [{ ...this.#inherited, from, amount: quarter.amount, doubt }]);
    this.#inherited = undefined;
  }
}

/** A period of 25 hours reaches two days back. The last is loaded ahead, so that no total waits at midnight. */
function daysAround(utcMs: number): number[] {
  return [-2, -1, 0, 1].map((days) => dayOf(utcMs) + days * DAY_MS);
}

function quartersOf(dayMs: number): number[] {
  return Array.from({ length: DAY_MS / QUARTER_MS }, (_, index) => dayMs + index * QUARTER_MS);
}
