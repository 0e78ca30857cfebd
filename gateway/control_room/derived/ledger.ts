import { DAY_MS, hourOf } from "../../../data/history/layout.ts";
import type { Journal, Json } from "../../../data/store.ts";
import { QUARTER_MS, type Span } from "./calendar.ts";
import { addTo, quarterOf, type Quarters, SPLIT } from "./quarters.ts";
import { dayOf, hourValues, loadDay } from "./total_store.ts";

/** An amount that came about evenly over a span, or at a moment if the span is empty. */
export interface Posting extends Span {
  amount: number;
  /** The span is accounted for. */
  good: boolean;
  /** When in the span the amount came about is not known. */
  estimated?: boolean;
  flags?: number;
}

/**
 * The recent quarters of one total. Posting never waits: a day that is not loaded starts empty, and what is stored of
 * it is added before it is saved. So a clock that steps into a day with totals overwrites none.
 */
export class Ledger {
  readonly quarters: Quarters = new Map();
  readonly #name: string;
  readonly #journal: Journal;
  readonly #loadedDays = new Set<number>();
  readonly #unsavedHours = new Set<number>();

  constructor(name: string, journal: Journal) {
    this.#name = name;
    this.#journal = journal;
  }

  post({ fromMs, toMs, amount, good, estimated, flags = 0 }: Posting): void {
    let startMs = quarterOf(fromMs);
    do {
      const withinMs = Math.min(toMs, startMs + QUARTER_MS) - Math.max(fromMs, startMs);
      addTo(this.quarters, startMs, {
        amount: toMs > fromMs ? amount * (withinMs / (toMs - fromMs)) : amount,
        goodMs: good ? withinMs : 0,
        flags: estimated && amount !== 0 && startMs > fromMs ? flags | SPLIT : flags,
      });
      this.#unsavedHours.add(hourOf(startMs));
    } while ((startMs += QUARTER_MS) < toMs);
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
      for (const [startMs, quarter] of stored) addTo(this.quarters, startMs, quarter);
      this.#loadedDays.add(dayMs);
    }
    for (const dayMs of this.#loadedDays.difference(new Set(wanted()))) {
      this.#loadedDays.delete(dayMs);
      for (let startMs = dayMs; startMs < dayMs + DAY_MS; startMs += QUARTER_MS) this.quarters.delete(startMs);
    }
  }

  /** What is unsaved, or nothing while a day of it is not loaded. Call `undo` if it could not be stored. */
  takeUnsaved(): { values: Record<string, Json>; undo(): void } | undefined {
    const hours = [...this.#unsavedHours];
    if (!hours.every((hourMs) => this.#loadedDays.has(dayOf(hourMs)))) return undefined;
    this.#unsavedHours.clear();
    return {
      values: Object.assign({}, ...hours.map((hourMs) => hourValues(this.quarters, { name: this.#name, hourMs }))),
      undo: () => hours.forEach((hourMs) => this.#unsavedHours.add(hourMs)),
    };
  }

  /** The quarters of a span and the one after it, saved or not. Not while {@link load} runs. */
  async read({ fromMs, toMs }: Span): Promise<Quarters> {
    const quarters: Quarters = new Map();
    for (let dayMs = dayOf(fromMs); dayMs <= toMs; dayMs += DAY_MS) {
      if (this.#loadedDays.has(dayMs)) continue;
      for (const entry of await loadDay(this.#journal, { name: this.#name, dayMs })) quarters.set(...entry);
    }
    for (const [startMs, quarter] of this.quarters) addTo(quarters, startMs, quarter);
    return quarters;
  }
}

/** A period of 25 hours reaches two days back. The last is loaded ahead, so that no total waits at midnight. */
function daysAround(utcMs: number): number[] {
  return [-2, -1, 0, 1].map((days) => dayOf(utcMs) + days * DAY_MS);
}
