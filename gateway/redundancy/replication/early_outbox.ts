import type { Fact } from "../../../data/store.ts";
import type { Clock } from "../../base/clock.ts";
import type { EarlyFact } from "../../core/early_facts.ts";

/** Two healthy disks have passed a fact on by then. */
export const OVERDUE_MS = 250;
const FACTS_PER_MESSAGE = 500;
/** Of each kind. Past it the older half is left to the journal. */
export const MAX_UNCONFIRMED = 20_000;

interface Offer {
  fact: EarlyFact;
  dueMs: number;
  isSent: boolean;
  /** Which change of the journal it is. Nothing until it is appended, and infinite until that has succeeded. */
  change?: number;
}

/** The facts that were offered for sending early, until the other node has them on disk. */
export class EarlyOutbox {
  readonly #clock: Pick<Clock, "now">;
  /** By kind, so that a flood of alarms never pushes out the read-only switch. Oldest first. */
  readonly #offers = new Map<string, Offer[]>();
  readonly #byFact = new WeakMap<Fact, Offer>();

  constructor(clock: Pick<Clock, "now">) {
    this.#clock = clock;
  }

  /** Whether something that an operator did has not even been handed to the journal. */
  get isBehind(): boolean {
    return this.#offers.values().some((offers) => offers.some(({ fact, change }) => fact.user && change === undefined));
  }

  offer(fact: EarlyFact): void {
    const offer = { fact, dueMs: this.#clock.now() + OVERDUE_MS, isSent: false };
    const offers = this.#offers.getOrInsertComputed(fact.kind, () => []);
    this.#byFact.set(fact, offer);
    if (offers.push(offer) > MAX_UNCONFIRMED) offers.splice(0, MAX_UNCONFIRMED / 2);
  }

  appended(facts: Fact[], { change, storing }: { change: number; storing: Promise<unknown> }): void {
    const offers = facts.flatMap((fact) => this.#byFact.get(fact) ?? []);
    for (const offer of offers) offer.change = Infinity;
    storing.then(() => offers.forEach((offer) => offer.change = change), () => {});
  }

  /** The other node holds this many of the journal's changes. */
  confirm(held: number): void {
    for (const offers of this.#offers.values()) {
      offers.splice(0, offers.findLastIndex(({ change = Infinity }) => change <= held) + 1);
    }
  }

  /** The next message of each kind whose oldest unsent fact is overdue or, with `hurry`, of every kind. */
  *due({ hurry }: { hurry: boolean }): Generator<EarlyFact[]> {
    for (const offers of this.#offers.values()) {
      const first = offers.findIndex(({ isSent }) => !isSent);
      if (first < 0 || (!hurry && offers[first]!.dueMs > this.#clock.now())) continue;
      const batch = offers.slice(first, first + FACTS_PER_MESSAGE);
      for (const offer of batch) offer.isSent = true;
      yield batch.map(({ fact }) => fact);
    }
  }

  /** What was sent on an earlier connection may not have arrived. The journal has its turn first. */
  relinked(isOutdated: (fact: EarlyFact) => boolean): void {
    const dueMs = this.#clock.now() + OVERDUE_MS;
    for (const [kind, offers] of this.#offers) {
      const kept = offers.filter(({ fact }) => !isOutdated(fact));
      this.#offers.set(kind, kept.map((offer) => Object.assign(offer, { dueMs, isSent: false })));
    }
  }
}
