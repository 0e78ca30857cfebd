import { DAY_MS } from "../../../data/history/layout.ts";
import type { Merged } from "../../../data/replica.ts";
import type { Qualified } from "../../core/expressions/evaluate.ts";
import type { Core } from "../../core/feature.ts";
import { briefly } from "../../core/sick_store.ts";
import type { Renaming } from "../../core/tags/rename.ts";
import type { Calendar, Span } from "./calendar.ts";
import type { DerivedConfig, TotalRule } from "./config.ts";
import { Ledger } from "./ledger.ts";
import { type Total, totalOf } from "./quarters.ts";
import { TotalKeeper } from "./total_keeper.ts";
import type { TotalRecord } from "./total_record.ts";
import { TOTALS_PREFIX } from "./total_store.ts";
import { TotalTags } from "./total_tags.ts";

/** What a crash can cost a rate or a count. A counter loses nothing, since it is counted on from what was stored. */
const SAVE_MS = 5000;
/** In a pair, where it is also what a takeover can cost. */
const PAIR_SAVE_MS = 900;

/** The site's totals. They count in memory, and the keeper stores them behind their backs. */
export class Totals {
  /** By `derived.NAME`. */
  running: ReadonlyMap<string, { config: DerivedConfig<TotalRule> }> = new Map();
  readonly #core: Core;
  readonly #keeper: TotalKeeper;
  /** Empty while the other node of a pair counts. */
  readonly #counting = new Map<string, TotalTags>();
  #savedMs = -Infinity;
  #isWaiting = false;

  /** `loaded` is called when a total that was waiting for the journal may have its values. */
  constructor(core: Core, loaded: () => void) {
    this.#core = core;
    this.#keeper = new TotalKeeper(core, {
      counts: (name) => this.#counting.has(name),
      loaded: () => {
        if (!this.#isWaiting) return;
        this.#isWaiting = false;
        loaded();
      },
    });
  }

  restore(): Promise<void> {
    return this.#keeper.restore();
  }

  /** Runs these totals from the next `activate` on. One whose rule is unchanged goes on without a break. */
  apply(configs: DerivedConfig<TotalRule>[], keepMs: number): void {
    this.running = new Map(configs.map((config) => [config.name, { config }]));
    this.#keeper.keepMs = keepMs;
    for (const [name, total] of this.#counting) {
      const config = this.running.get(name)?.config;
      if (config) total.reconfigure(config);
      else this.#stop(name);
    }
  }

  activate(): void {
    const keeper = this.#keeper;
    keeper.records.followRenames(this.running);
    for (const [name, { config }] of this.running) {
      if (this.#counting.has(name)) continue;
      const [record, ledger] = [keeper.records.of(name), keeper.open(name)];
      record.isCounted = true;
      this.#counting.set(name, new TotalTags(config, { core: this.#core, record, ledger }));
    }
    void keeper.run();
  }

  /** What can be stored at once is with the journal when this returns. The promise is of all of it being on disk. */
  async deactivate(): Promise<void> {
    if (this.#counting.size === 0) return;
    for (const [name, total] of this.#counting) {
      total.look();
      this.#stop(name);
    }
    // A round that is waiting for the disk must not hold back the last counts. The next round tells of a failure.
    if (!this.#core.disk.stall()) await this.#keeper.save().catch(() => {});
    await this.#keeper.run();
  }

  merged(merged: Merged): void {
    const keeper = this.#keeper;
    if (!merged.offered.some(([key]) => key.startsWith(TOTALS_PREFIX))) return;
    for (const name of keeper.records.merged(merged)) {
      const total = this.#counting.get(name);
      if (!total) continue;
      keeper.ledgers.delete(name);
      total.ledger = keeper.open(name);
    }
    keeper.records.followRenames(this.running);
    void keeper.run();
  }

  /** Lets each total that is about to be renamed go on under its new name. */
  async rename({ renames, timeMs }: Renaming): Promise<void> {
    const names = renames.filter(({ from }) => this.running.has(from));
    for (const { from, to } of names) {
      this.#counting.get(from)?.look();
      this.#stop(from);
      this.#keeper.rename({ from, to }, timeMs);
    }
    if (names.length > 0) await this.save();
  }

  /** Called every second. Saves when that is due, unless the last save is still under way. */
  tend(): void {
    const { clock, pair } = this.#core;
    const isDue = this.#isWaiting || clock.now() - this.#savedMs >= (pair.config ? PAIR_SAVE_MS : SAVE_MS);
    if (!isDue || this.#keeper.isBusy) return;
    this.#savedMs = clock.now();
    void this.#keeper.run();
  }

  /** Shows a total its source, and gives the values of its tags. Those that it cannot tell yet are missing. */
  look(name: string, calendar: Calendar): (Qualified | undefined)[] {
    const total = this.#counting.get(name);
    total?.look();
    const values = total && this.#keeper.knows(name) ? total.values(calendar) : [undefined];
    this.#isWaiting ||= total !== undefined && values.includes(undefined);
    return values;
  }

  /** Whether this is a total, or was one until it left the site. */
  has(name: string): boolean {
    return this.running.has(name) ||
      (this.#core.tags.find(name) === undefined && this.#keeper.records.hasCounted(name));
  }

  /** A total over each of some periods, which are in time order. Nothing if there is no such total. */
  async over(name: string, periods: readonly Span[]): Promise<Total[] | undefined> {
    if (!this.has(name)) return undefined;
    if (periods.length === 0) return [];
    const { clock, journal } = this.#core;
    const total = this.#counting.get(name);
    const toMs = Math.max(...periods.map(({ toMs }) => toMs));
    const quarters = await (total?.ledger ?? new Ledger(name, journal)).read({ fromMs: periods[0]!.fromMs, toMs });
    const nowMs = clock.utc();
    const storedMs = total ? 0 : this.#keeper.records.of(name).state.last?.utcMs ?? 0;
    const untilMs = nowMs - storedMs < SAVE_MS ? storedMs : total?.settledUtcMs ?? nowMs;
    const { byQuarter } = this.#keeper.records.of(name).corrections;
    // The quarters that an older correction changed have been purged.
    const corrections = new Map(byQuarter.entries().filter(([startMs]) => this.keeps(startMs)));
    return periods.map((period) => totalOf(quarters, { ...period, untilMs, corrections }));
  }

  /** Whether the quarters of a time are still kept. */
  keeps(utcMs: number): boolean {
    return utcMs >= this.#core.clock.utc() - Math.max(this.#keeper.keepMs, 2 * DAY_MS);
  }

  /** What a correction works on. Nothing unless this node counts the total, and knows all of it. */
  books(name: string): { total: TotalTags; record: TotalRecord } | undefined {
    const [total, record] = [this.#counting.get(name), this.#keeper.records.of(name)];
    return total && this.#keeper.knows(name) && record.unsettledUtcMs === undefined ? { total, record } : undefined;
  }

  /** Stores what is unsaved, but waits only a moment for that. */
  save(): Promise<unknown> {
    return briefly(this.#keeper.run(), this.#core);
  }

  #stop(name: string): void {
    this.#counting.delete(name);
    const record = this.#keeper.records.of(name);
    record.isCounted = false;
    record.trail.release();
  }
}
