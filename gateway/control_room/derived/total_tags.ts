import { isDeepStrictEqual } from "node:util";
import { BAD, GOOD } from "../../../data/quality.ts";
import type { Qualified } from "../../core/expressions/evaluate.ts";
import type { Core } from "../../core/feature.ts";
import { originOf } from "../../core/scan/origin.ts";
import { counterOf } from "../counting/trail.ts";
import type { Calendar, PeriodKind } from "./calendar.ts";
import type { DerivedConfig, TotalRule } from "./config.ts";
import type { Ledger } from "./ledger.ts";
import { tidy, totalOf } from "./quarters.ts";
import { confirmedUtcMs, readSource } from "./tag_access.ts";
import type { TotalRecord } from "./total_record.ts";
import { type Confirmed, Totaliser } from "./totaliser.ts";

/** A total looks at its source every second. After this long without, the gateway itself stood still. */
const STALL_MS = 3000;
/** The other node stores a total every second. A record that is this far behind what it showed has missed some. */
const BEHIND_MS = 3000;

type Needs = Pick<Core, "clock" | "tags" | "devices" | "pair">;

/** Shows a totaliser its source, records what it counts, and gives the values of its tags. */
export class TotalTags {
  ledger: Ledger;
  readonly #core: Needs;
  readonly #record: TotalRecord;
  #config: DerivedConfig<TotalRule>;
  #totaliser: Totaliser;
  /** The rest of the record may be waiting for this node's disk. It has come once that has answered a read. */
  #isBehind: boolean;
  #lookedMs: number;
  #seenUtcMs: number | undefined;

  constructor(
    config: DerivedConfig<TotalRule>,
    { core, record, ledger }: { core: Needs; record: TotalRecord; ledger: Ledger },
  ) {
    this.ledger = ledger;
    this.#core = core;
    this.#record = record;
    this.#config = config;
    this.#totaliser = this.#newTotaliser();
    this.#lookedMs = core.clock.now();
    const { tags } = core;
    const id = tags.find(config.name)!;
    const shownMs = Math.max(tags.readUtcMs(id) ?? 0, tags.changedUtcMs(id));
    this.#isBehind = tags.quality(id) !== BAD && tags.number(id) !== this.ever &&
      shownMs - (record.state.last?.utcMs ?? 0) > BEHIND_MS;
  }

  /** The time up to which all is posted, while the source is being followed. */
  get settledUtcMs(): number | undefined {
    return this.#totaliser.settledUtcMs;
  }

  /** The total since the start. */
  get ever(): number {
    return tidy(this.#record.corrections.applied(this.#record.state.ever));
  }

  /** Follows a new site file. The sums stay, whatever changed. */
  reconfigure(config: DerivedConfig<TotalRule>): void {
    const isSame = isDeepStrictEqual(config.rule, this.#config.rule);
    this.#config = config;
    if (!isSame) [this.#totaliser, this.#seenUtcMs] = [this.#newTotaliser(), undefined];
  }

  /** Adds up as far as the source has been confirmed, so the time that a dead device takes to be missed adds nothing. */
  look(): void {
    const [totaliser, name] = [this.#totaliser, this.#config.rule.source];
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
      if (isNews && totaliser.settledUtcMs !== undefined) this.#take({ value: held!, ...then });
      totaliser.interrupt();
    } else if (value !== held) this.#take({ value, nowMs, utcMs });
    else if (isNews && sinceLookMs <= STALL_MS) this.#take({ value, ...then });
  }

  /** In the order of `config.tags`. Nothing for one that needs what is not loaded yet. */
  values(calendar: Calendar): (Qualified | undefined)[] {
    const { name, rule, tags } = this.#config;
    const source = readSource(this.#core.tags, rule.source);
    const utcMs = this.#core.clock.utc();
    const untilMs = this.settledUtcMs ?? utcMs;
    const isReady = this.ledger.isReady(utcMs);
    this.#isBehind &&= !isReady;
    return tags.map((tag) => {
      if (tag.name === name) return this.#isBehind ? undefined : { ...source, value: this.ever };
      const part = tag.name.slice(name.length + 1) as PeriodKind | "incomplete";
      const period = calendar.periodAt(utcMs, part === "incomplete" ? "day" : part);
      if (!period || !isReady || this.#record.unsettledUtcMs !== undefined) return undefined;
      const { total, state } = totalOf(this.ledger.quarters, {
        ...period,
        untilMs,
        corrections: this.#record.corrections.byQuarter,
      });
      if (part !== "incomplete") return { ...source, value: total ?? 0 };
      return { ...source, value: Number(state === "incomplete") };
    });
  }

  #newTotaliser(): Totaliser {
    return new Totaliser(this.#config.rule, {
      state: this.#record.state,
      post: (posting) => this.ledger.post(posting),
      correct: (id, posting) => {
        const { corrections } = this.#record;
        if (corrections.isFull) return false;
        corrections.post(id, posting);
        return true;
      },
    });
  }

  #take(confirmed: Confirmed): void {
    const record = this.#record;
    const counter = counterOf(this.#core.pair);
    const { piece, follows } = record.trail.add(this.#totaliser.take(confirmed), counter);
    this.ledger.shares.add(piece, { ...counter, follows });
    // The totaliser has posted the step as if the other node had seen none of it.
    if (!follows) record.unsettle((piece.after ?? piece.from) - piece.shift);
    record.state.ever = record.trail.total;
    record.isUnsaved = true;
  }
}
