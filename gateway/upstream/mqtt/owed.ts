/** The times whose samples the broker has yet to acknowledge: a pure ledger. */
import { MINUTE_MS } from "../../../data/history/layout.ts";
import type { Stretch } from "../../../data/replica.ts";
import { withStretch } from "../../base/stretches.ts";

/** Past this, the two nearest stretches are joined, which sends some samples twice and loses none. */
export const MAX_STRETCHES = 200;

/** A stretch whose samples are on their way. It is owed until it is settled. */
export interface Claim {
  readonly stretch: Stretch;
  readonly isLive: boolean;
  /** When the last of them was sent, where nothing acknowledges them. */
  sentMs?: number;
}

export class Owed {
  /** The end of the last live samples that are no longer owed. */
  settledUntilMs = 0;
  #waiting: Stretch[] = [];
  readonly #claims = new Set<Claim>();

  /** The oldest time that nobody is sending. */
  get nextMs(): number | undefined {
    return this.#waiting[0]?.[0];
  }

  add(stretch: Stretch): void {
    const waiting = this.#waiting = withStretch(this.#waiting, stretch);
    if (waiting.length <= MAX_STRETCHES) return;
    const gapsMs = waiting.slice(1).map(([fromMs], index) => fromMs - waiting[index]![1]);
    const nearest = gapsMs.indexOf(Math.min(...gapsMs));
    waiting.splice(nearest, 2, [waiting[nearest]![0], waiting[nearest + 1]![1]]);
  }

  /** Live samples are owed from when they are queued. */
  claimLive(stretch: Stretch): Claim {
    const claim = { stretch, isLive: true };
    this.#claims.add(claim);
    return claim;
  }

  /** The oldest stretch, up to the end of its minute. What is added to those times later is owed again. */
  claimNext(): Claim | undefined {
    if (this.#waiting.length === 0) return undefined;
    const [fromMs, toMs] = this.#waiting[0]!;
    const endMs = Math.min(toMs, (Math.floor(fromMs / MINUTE_MS) + 1) * MINUTE_MS);
    this.forget([fromMs, endMs]);
    const claim: Claim = { stretch: [fromMs, endMs], isLive: false };
    this.#claims.add(claim);
    return claim;
  }

  /** The broker has them. */
  settle(claim: Claim): void {
    if (this.#claims.delete(claim) && claim.isLive) this.settledUntilMs = claim.stretch[1];
  }

  /** Settles what was sent, with nothing to acknowledge it, before a time. Gives whether there was any. */
  settleSent(beforeMs: number): boolean {
    const { size } = this.#claims;
    for (const claim of this.#claims) if (claim.sentMs! < beforeMs) this.settle(claim);
    return this.#claims.size < size;
  }

  /** They may not have arrived. */
  giveBack(claim: Claim): void {
    if (this.#claims.delete(claim)) this.add(claim.stretch);
  }

  giveAllBack(): void {
    for (const claim of this.#claims) this.giveBack(claim);
  }

  /** Strikes off times for which the history has nothing. */
  forget([fromMs, toMs]: Stretch): void {
    this.#waiting = this.#waiting.flatMap((
      [start, end],
    ): Stretch[] => [[start, Math.min(end, fromMs)], [Math.max(start, toMs), end]]).filter(([start, end]) =>
      start < end
    );
  }

  /** What has yet to be sent from the history. */
  backlog(): Stretch[] {
    return this.#with(this.#claims.values().filter(({ isLive, sentMs }) => !isLive && sentMs === undefined));
  }

  /** What would be owed if the gateway were killed now. */
  all(): Stretch[] {
    return this.#with(this.#claims);
  }

  #with(claims: Iterable<Claim>): Stretch[] {
    return [...claims].reduce((all, { stretch }) => withStretch(all, stretch), this.#waiting);
  }
}
