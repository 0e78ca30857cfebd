import { isDeepStrictEqual } from "node:util";
import { BAD, GOOD } from "../../../data/quality.ts";
import type { Core } from "../../core/feature.ts";
import { originOf } from "../../core/scan/origin.ts";
import type { Calendar, PeriodKind } from "./calendar.ts";
import type { DerivedConfig, TotalRule } from "./config.ts";
import type { Qualified } from "./evaluate.ts";
import type { Ledger } from "./ledger.ts";
import { say } from "./messages.ts";
import { tidy, totalOf } from "./quarters.ts";
import { confirmedUtcMs, readSource } from "./tag_access.ts";
import { Totaliser, type TotalState } from "./totaliser.ts";

/** A total looks at its source every second. After this long without, the gateway itself stood still. */
const STALL_MS = 10_000;

type Needs = Pick<Core, "clock" | "tags" | "devices">;

/** Shows a totaliser its source, and gives the values of its tags. */
export class TotalTags {
  config: DerivedConfig<TotalRule>;
  readonly totaliser: Totaliser;
  readonly ledger: Ledger;
  readonly #core: Needs;
  #lookedMs: number;
  #seenUtcMs: number | undefined;

  constructor(
    config: DerivedConfig<TotalRule>,
    { core, ledger, state }: { core: Needs; ledger: Ledger; state: TotalState },
  ) {
    this.config = config;
    this.ledger = ledger;
    this.totaliser = new Totaliser(config.rule, { state, post: (posting) => ledger.post(posting) });
    this.#core = core;
    this.#lookedMs = core.clock.now();
  }

  /** This total under a new site file. Its sums stay, whatever changed. */
  reconfigured(config: DerivedConfig<TotalRule>): TotalTags {
    if (isDeepStrictEqual(config.rule, this.config.rule)) return Object.assign(this, { config });
    const { ledger, totaliser: { state } } = this;
    return new TotalTags(config, { core: this.#core, ledger, state });
  }

  /** Adds up as far as the source has been confirmed, so the time that a dead device takes to be missed adds nothing. */
  look(): void {
    const { totaliser, config: { rule: { source: name } } } = this;
    const [nowMs, utcMs] = [this.#core.clock.now(), this.#core.clock.utc()];
    const { value, quality } = readSource(this.#core.tags, name);
    const seenUtcMs = confirmedUtcMs(this.#core.tags, { name, utcMs });
    const sinceLookMs = nowMs - this.#lookedMs;
    if (quality === GOOD) totaliser.follow(originOf(name, this.#core));
    const held = totaliser.state.last?.value;
    const isNews = seenUtcMs !== this.#seenUtcMs;
    // The confirmation came since the last look, whatever a stepped clock says.
    const ageMs = Math.min(Math.max(utcMs - seenUtcMs, 0), sinceLookMs);
    const then = { nowMs: nowMs - ageMs, utcMs: utcMs - ageMs };
    [this.#lookedMs, this.#seenUtcMs] = [nowMs, seenUtcMs];
    if (sinceLookMs > STALL_MS) totaliser.interrupt();
    if (quality !== GOOD) {
      if (isNews && totaliser.settledUtcMs !== undefined) totaliser.take({ value: held!, ...then });
      totaliser.interrupt();
    } else if (value !== held) totaliser.take({ value, nowMs, utcMs });
    else if (isNews && sinceLookMs <= STALL_MS) totaliser.take({ value, ...then });
  }

  /** In the order of `config.tags`. */
  values(calendar: Calendar): Qualified[] {
    const { name, rule, tags } = this.config;
    const source = readSource(this.#core.tags, rule.source);
    const utcMs = this.#core.clock.utc();
    const untilMs = this.totaliser.settledUtcMs ?? utcMs;
    return tags.map((tag) => {
      if (tag.name === name) return { ...source, value: tidy(this.totaliser.state.ever) };
      const part = tag.name.slice(name.length + 1) as PeriodKind | "incomplete";
      const period = calendar.periodAt(utcMs, part === "incomplete" ? "day" : part);
      if (!period || !this.ledger.isReady(utcMs)) {
        return { value: 0, quality: BAD, reason: say.notLoaded };
      }
      const { total, state } = totalOf(this.ledger.quarters, { ...period, untilMs });
      if (part !== "incomplete") return { ...source, value: total ?? 0 };
      return { ...source, value: Number(state === "incomplete") };
    });
  }
}
