import { HOUR_MS } from "../../../data/history/layout.ts";
import type { Json } from "../../../data/store.ts";
import { messageOf } from "../../../messages/error.ts";
import { type Message, sameMessage } from "../../../messages/message.ts";
import { WorkQueue } from "../../base/work_queue.ts";
import type { Core } from "../../core/feature.ts";
import type { Renaming } from "../../core/tags/rename.ts";
import type { Span } from "./calendar.ts";
import type { DerivedConfig, TotalRule } from "./config.ts";
import { Ledger } from "./ledger.ts";
import { say } from "./messages.ts";
import { type Total, totalOf } from "./quarters.ts";
import { hoursRenamed, purgeTotals, STATE_PREFIX } from "./total_store.ts";
import { TotalTags } from "./total_tags.ts";
import type { TotalState } from "./totaliser.ts";

/** What a crash can cost a rate or a count. A counter loses nothing, since it is counted on from what was stored. */
const SAVE_MS = 5000;
/** In a pair, where it is also what a takeover can cost. */
const PAIR_SAVE_MS = 900;

/** The running totalisers, and their storage. */
export class Totals {
  /** By `derived.NAME`. */
  running: ReadonlyMap<string, TotalTags> = new Map();
  readonly #core: Core;
  /** Each state as it is stored, in JSON. That of a total which left the site stays, in case it comes back. */
  #stored = new Map<string, string>();
  #keepMs = Infinity;
  #savedMs = -Infinity;
  #purgedMs = -Infinity;
  #isSaving = false;
  /** Otherwise the other node of a pair counts, and this one holds nothing but what is stored. */
  #isCounting = false;
  #problem: Message | undefined;
  readonly #queue = new WorkQueue();

  constructor(core: Core) {
    this.#core = core;
  }

  /** Takes what is stored in place of what is held. */
  restore(): Promise<void> {
    return this.#queue.run(async () => {
      const states = Object.entries(await this.#core.journal.latest(STATE_PREFIX));
      this.#stored = new Map(states.map(([key, state]) => [key.slice(STATE_PREFIX.length), JSON.stringify(state)]));
      const fresh = await this.#start([...this.running.values()].map(({ config }) => config));
      this.running = new Map(fresh.map((total) => [total.config.name, total]));
    });
  }

  /** Counts on from what is stored. */
  async activate(): Promise<void> {
    if (this.#isCounting) return;
    this.#isCounting = true;
    await this.restore();
  }

  async deactivate(): Promise<void> {
    if (!this.#isCounting) return;
    for (const total of this.running.values()) total.look();
    await this.save();
    this.#isCounting = false;
  }

  /** Runs these totals from now on. One whose rule is unchanged goes on without a break. */
  apply(configs: DerivedConfig<TotalRule>[], keepMs: number): Promise<void> {
    return this.#queue.run(async () => {
      const fresh = await this.#start(configs.filter(({ name }) => !this.running.has(name)));
      const before = this.running;
      const after = new Map(fresh.map((total) => [total.config.name, total]));
      for (const config of configs) {
        const total = before.get(config.name);
        if (total) after.set(config.name, total.reconfigured(config));
      }
      this.running = after;
      this.#keepMs = keepMs;
      await this.#save([...before.values()].filter(({ config }) => !after.has(config.name)));
    });
  }

  /** Lets each total that is about to be renamed go on under its new name. */
  rename({ renames }: Renaming): Promise<void> {
    return this.#queue.run(async () => {
      const { journal } = this.#core;
      for (const { from, to } of renames.filter(({ from }) => from.startsWith("derived."))) {
        await this.#save([...this.running.values()]);
        const state = (await journal.latest(STATE_PREFIX))[STATE_PREFIX + from];
        if (!state) continue;
        await journal.putLatest({ ...await hoursRenamed(journal, { from, to }), [STATE_PREFIX + to]: state });
        this.#stored.set(to, JSON.stringify(state));
      }
    });
  }

  /** Called every second. Saves and purges when that is due. */
  tend(): void {
    const { clock, pair } = this.#core;
    const isLoaded = this.running.values().every(({ ledger }) => ledger.isReady(clock.utc()));
    if (this.#isSaving || (isLoaded && clock.now() - this.#savedMs < (pair.config ? PAIR_SAVE_MS : SAVE_MS))) return;
    this.#isSaving = true;
    this.#savedMs = clock.now();
    void this.save().finally(() => this.#isSaving = false);
  }

  /** Never rejects: what cannot be stored is kept, and tried again. */
  save(): Promise<void> {
    return this.#queue.run(() => this.#save([...this.running.values()]));
  }

  /** A total over each of some periods, which are in time order. Nothing if there is no such total. */
  over(name: string, periods: readonly Span[]): Promise<Total[] | undefined> {
    return this.#queue.run(async () => {
      const total = this.running.get(name);
      if (!total || periods.length === 0) return total && [];
      const toMs = Math.max(...periods.map(({ toMs }) => toMs));
      const quarters = await total.ledger.read({ fromMs: periods[0]!.fromMs, toMs });
      const nowMs = this.#core.clock.utc();
      const storedMs = this.#isCounting ? 0 : total.totaliser.state.last?.utcMs ?? 0;
      const untilMs = nowMs - storedMs < SAVE_MS ? storedMs : total.totaliser.settledUtcMs ?? nowMs;
      return periods.map((period) => totalOf(quarters, { ...period, untilMs }));
    });
  }

  async #start(configs: DerivedConfig<TotalRule>[]): Promise<TotalTags[]> {
    const { clock, journal } = this.#core;
    return await Promise.all(configs.map(async (config) => {
      const ledger = new Ledger(config.name, journal);
      // If this fails, the next save tries again and says why.
      if (this.#isCounting) await ledger.load(clock.utc()).catch(() => {});
      const state: TotalState = JSON.parse(this.#stored.get(config.name) ?? '{"ever":0}');
      return new TotalTags(config, { core: this.#core, ledger, state });
    }));
  }

  /** A state and its quarters go in one transaction, so that nothing is counted twice after a crash. */
  async #save(totals: TotalTags[]): Promise<void> {
    const { journal, clock, log } = this.#core;
    if (!this.#isCounting) return;
    const undos: (() => void)[] = [];
    try {
      await Promise.all(totals.map(({ ledger }) => ledger.load(clock.utc())));
      const values: Record<string, Json> = {};
      const states = new Map<string, string>();
      for (const { config: { name }, ledger, totaliser } of totals) {
        const unsaved = ledger.takeUnsaved();
        if (!unsaved) continue;
        undos.push(unsaved.undo);
        Object.assign(values, unsaved.values);
        const state = JSON.stringify(totaliser.state);
        if (state === this.#stored.get(name)) continue;
        states.set(name, state);
        values[STATE_PREFIX + name] = JSON.parse(state);
      }
      if (Object.keys(values).length > 0) await journal.putLatest(values);
      for (const [name, state] of states) this.#stored.set(name, state);
      if (this.#problem) log.info(say.storedAgain);
      this.#problem = undefined;
      if (clock.now() - this.#purgedMs < HOUR_MS) return;
      this.#purgedMs = clock.now();
      await purgeTotals(journal, { nowMs: clock.utc(), keepMs: this.#keepMs });
    } catch (error) {
      for (const undo of undos) undo();
      const problem = say.notStored({ cause: messageOf(error) });
      if (!sameMessage(problem, this.#problem)) log.warn(this.#problem = problem);
    }
  }
}
