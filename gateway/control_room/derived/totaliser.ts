/** Adds up one source. It decides from what it is shown and when, and touches no clock, tag or disk. */
import { DAY_MS } from "../../../data/history/layout.ts";
import type { TotalRule } from "./config.ts";
import { type CounterMemory, countsOf, firstReading, stepCounter } from "./counter.ts";
import type { Posting } from "./ledger.ts";
import { DOUBT } from "./quarters.ts";

/** What outlives a restart. */
export type TotalState = {
  ever: number;
  /** Which source `last` is of. A reading of another is nothing to count from. */
  source?: string;
  last?: { value: number; utcMs: number; counter?: CounterMemory };
};

/** A good value, and when its source confirmed it, by both clocks. */
interface Confirmed {
  value: number;
  nowMs: number;
  utcMs: number;
}

/** A longer gap may be a wild date, so what was counted in it is not shared out. */
const MAX_SHARED_MS = 62 * DAY_MS;

export class Totaliser {
  readonly state: TotalState;
  readonly #rule: TotalRule;
  readonly #post: (posting: Posting) => void;
  /** The monotonic time of `state.last`, if that is of this run. */
  #lastMs: number | undefined;
  #isUnbroken = false;

  constructor(rule: TotalRule, { state, post }: { state: TotalState; post(posting: Posting): void }) {
    this.#rule = rule;
    this.#post = post;
    this.state = state;
  }

  /** Says what the source now reads. Call it before each reading. */
  follow(origin: string): void {
    const rule = this.#rule;
    const source = JSON.stringify([origin, rule.kind, ...rule.kind === "counter" ? [rule.step, rule.zero] : []]);
    if (source === this.state.source) return;
    Object.assign(this.state, { source, last: undefined });
    [this.#lastMs, this.#isUnbroken] = [undefined, false];
  }

  /** The time up to which all is posted, while the source is being followed. */
  get settledUtcMs(): number | undefined {
    return this.#isUnbroken ? this.state.last!.utcMs : undefined;
  }

  /** The source was not watched from its last confirmation on. */
  interrupt(): void {
    this.#isUnbroken = false;
  }

  take({ value, nowMs, utcMs }: Confirmed): void {
    const [rule, last] = [this.#rule, this.state.last];
    // Lengths of time come from the monotonic clock wherever it reaches, so a step of UTC adds nothing.
    const elapsedMs = Math.max(0, this.#lastMs === undefined ? utcMs - (last?.utcMs ?? utcMs) : nowMs - this.#lastMs);
    const span = { fromMs: utcMs - elapsedMs, toMs: utcMs };
    const moment = { fromMs: utcMs, toMs: utcMs, good: false };
    let counter: CounterMemory | undefined;
    if (this.#isUnbroken) {
      const isTimed = rule.kind === "rate" || rule.kind === "running";
      this.#add({ ...span, amount: isTimed ? last!.value * elapsedMs : 0, good: true });
    }
    if (rule.kind === "count" && value && last?.value === 0) this.#add({ ...moment, amount: 1 });
    if (rule.kind === "counter") {
      const counts = countsOf(value, rule);
      const step = last?.counter && stepCounter(last.counter, { counts, elapsedMs, rules: rule });
      counter = step?.memory ?? firstReading(counts);
      if (step && this.#isUnbroken) {
        this.#add({ ...moment, amount: step.counted, flags: step.loss === "doubt" ? DOUBT : 0 });
      } else if (step && elapsedMs > 0 && elapsedMs <= MAX_SHARED_MS) {
        this.#add({ ...span, amount: step.counted, good: !step.loss, estimated: true, flags: step.loss ? DOUBT : 0 });
      } else if (step) this.#add({ ...moment, amount: step.counted, flags: step.counted ? DOUBT : 0 });
    }
    this.state.last = { value, utcMs, counter };
    this.#lastMs = nowMs;
    this.#isUnbroken = true;
  }

  #add(posting: Posting): void {
    const amount = posting.amount * this.#rule.factor;
    // One absurd reading must not leave the total without a value for ever.
    const isSane = Number.isFinite(this.state.ever + amount);
    if (isSane) this.state.ever += amount;
    this.#post(isSane ? { ...posting, amount } : { ...posting, amount: 0, flags: DOUBT });
  }
}
