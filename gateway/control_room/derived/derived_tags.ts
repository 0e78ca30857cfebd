import { DAY_MS } from "../../../data/history/layout.ts";
import { BAD, GOOD, STALE } from "../../../data/quality.ts";
import type { Merged } from "../../../data/replica.ts";
import type { Json } from "../../../data/store.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { every } from "../../base/clock.ts";
import { WorkQueue } from "../../base/work_queue.ts";
import type { EarlyFact } from "../../core/early_facts.ts";
import { evaluate, type Qualified } from "../../core/expressions/evaluate.ts";
import { timedCallIn } from "../../core/expressions/expression.ts";
import type { Core, Feature } from "../../core/feature.ts";
import type { JournalKinds } from "../../core/journal.ts";
import { KeptStates } from "../../core/kept_states.ts";
import type { CoreSite } from "../../core/site.ts";
import type { TagSource } from "../../core/sources.ts";
import type { Renaming } from "../../core/tags/rename.ts";
import type { TagInfo } from "../../core/tags/tag.ts";
import { Calendar } from "./calendar.ts";
import { type DerivedConfig, type DerivedSite, isTotal, sourcesOf } from "./config.ts";
import { correctTotal, TOTAL_KIND, type TotalOrder, type TotalOutcome } from "./correct_total.ts";
import { ExpressionMemory, type KeptCell } from "./expression_memory.ts";
import { MemoryTags } from "./memory_tags.ts";
import { say } from "./messages.ts";
import { confirmedUtcMs, publish, readSource } from "./tag_access.ts";
import { Totals } from "./totals.ts";

const TICK_MS = 1000;
/** Totals are kept as long as the summaries, or this long where there is no history. */
const KEEP_MS = 5 * 365 * DAY_MS;

/** One entry of `derived`, as it runs. */
interface Node {
  config: DerivedConfig;
  sources: string[];
  ids: number[];
  isDue: boolean;
  /** When all its sources were last confirmed. */
  readUtcMs: number;
  /** For an expression with timed functions, while this node leads. */
  memory?: ExpressionMemory;
}

/** Keeps the tags under `derived` up to date: at each change of a source, and every second. */
export class DerivedTags implements Feature<CoreSite & DerivedSite> {
  readonly kinds: JournalKinds = { own: { [TOTAL_KIND]: { shown: "audit", kept: true } } };
  readonly totals: Totals;
  readonly source: TagSource;
  calendar: Calendar = new Calendar({ timezone: "UTC", shifts: [] });
  readonly #core: Core;
  readonly #memoryTags: MemoryTags;
  readonly #values: KeptStates<number | boolean>;
  readonly #cells: KeptStates<KeptCell[]>;
  /** Both of those. */
  readonly #kept: KeptStates<Json>[];
  /** Each after those that it reads, so that no tag shows a mix of old and new values. */
  #nodes: Node[] = [];
  /** Those of memory tags, by name. */
  #written = new Map<string, Node>();
  /** By the number of the tag that they read. */
  #readers = new Map<number, Node[]>();
  /** The table's capacity when `#readers` was made. Other features add their tags later. */
  #linkedAt = -1;
  #cancels: Cancel[] = [];
  /** The time given to the last update. */
  #stampMs = 0;
  #postponed: Cancel | undefined;
  readonly #corrections = new WorkQueue();

  constructor(core: Core) {
    this.#core = core;
    this.totals = new Totals(core, () => this.#cancels.length > 0 && this.#updateAll());
    this.#kept = [this.#values = new KeptStates(core, "memory"), this.#cells = new KeptStates(core, "expression")];
    this.#memoryTags = new MemoryTags(core, {
      kept: this.#values,
      tags: () => this.#nodes.flatMap(({ config }) => config.tags),
      isUsed: () => this.#written.size > 0,
      isActive: () => this.#cancels.length > 0,
      changed: (name) => this.#updateFrom(this.#written.get(name)),
    });
    this.source = this.#memoryTags.source;
  }

  async restore(): Promise<void> {
    for (const kept of this.#kept) await kept.restore();
    await this.totals.restore();
  }

  apply(site: CoreSite & DerivedSite): void {
    const { tags: table, clock } = this.#core;
    this.#stop();
    this.totals.apply(site.derived.filter(isTotal), site.history?.keepSummariesMs ?? KEEP_MS);
    this.calendar = new Calendar(site);
    this.#replaceTags(site.derived.flatMap(({ tags }) => tags));
    this.#nodes = site.derived.map((config) => {
      const ids = config.tags.map(({ name }) => table.find(name)!);
      return { config, sources: sourcesOf(config.rule), ids, isDue: true, readUtcMs: clock.utc() };
    });
    const written = this.#nodes.filter(({ config }) => config.rule.kind === "memory");
    this.#written = new Map(written.map((node) => [node.config.name, node]));
  }

  activate(): void {
    const { tags: table, clock } = this.#core;
    this.totals.activate();
    for (const kept of this.#kept) kept.activate();
    for (const node of this.#nodes) {
      for (const id of node.ids) table.setFreshness(id, node);
      node.memory = this.#memoryOf(node);
    }
    this.#linkedAt = -1;
    if (this.#nodes.length === 0) return;
    this.#cancels = [
      table.subscribe((ids, utcMs) => this.#changed(ids, utcMs)),
      every(clock, TICK_MS, () => this.#tick()),
    ];
    this.#tick();
  }

  async deactivate(): Promise<void> {
    this.#stop();
    await Promise.all([this.totals.deactivate(), ...this.#kept.map((kept) => kept.stored())]);
  }

  merged(merged: Merged): void {
    for (const kept of this.#kept) kept.merged(merged);
    this.totals.merged(merged);
  }

  early(facts: readonly EarlyFact[]): void {
    for (const kept of this.#kept) kept.early(facts);
  }

  /** The former name keeps its state until the site without it is applied. */
  rename(renaming: Renaming): Promise<void> {
    for (const { from, to } of renaming.renames) for (const kept of this.#kept) kept.set(to, kept.get(from));
    return this.totals.rename(renaming);
  }

  /** Presets a total, or corrects one of its periods. */
  correct(order: TotalOrder): Promise<TotalOutcome> {
    return this.#corrections.run(async () => {
      const outcome = await correctTotal(order, { core: this.#core, totals: this.totals, calendar: this.calendar });
      if (this.#cancels.length > 0) this.#updateAll();
      return outcome;
    });
  }

  async close(): Promise<void> {
    const { tags: table, clock } = this.#core;
    const saved = Promise.all([this.deactivate(), ...this.#kept.map((kept) => kept.close())]);
    for (const id of this.#nodes.flatMap(({ ids }) => ids)) {
      if (table.quality(id) < STALE) table.setStale(id, say.stopped);
    }
    table.commit(clock.utc());
    await saved;
  }

  #stop(): void {
    for (const cancel of this.#cancels.splice(0)) cancel();
    for (const { memory } of this.#nodes) memory?.close();
    this.#postponed?.();
    this.#postponed = undefined;
  }

  #replaceTags(tags: TagInfo[]): void {
    const { tags: table, clock, awaited, pair } = this.#core;
    const wanted = new Map(tags.map((tag) => [tag.name, tag]));
    for (const { config: { name } } of this.#nodes) {
      awaited.inherit(name, undefined);
      if (pair.leading && !wanted.has(name)) { for (const kept of this.#kept) kept.set(name, undefined); }
    }
    const leaving = this.#nodes.flatMap(({ config }) => config.tags)
      .filter(({ name, type }) => wanted.get(name)?.type !== type).map(({ name }) => table.find(name)!);
    for (const id of leaving) table.setBad(id, say.removed);
    table.commit(clock.utc());
    for (const id of leaving) table.remove(id);
    for (const tag of tags) {
      const id = table.find(tag.name);
      if (id === undefined) table.add(tag, clock.utc());
      else table.describe(id, tag);
    }
  }

  #memoryOf(node: Node): ExpressionMemory | undefined {
    const { name, rule } = node.config;
    if (rule.kind !== "expression" || !timedCallIn(rule.expression)) return undefined;
    const { clock } = this.#core;
    return new ExpressionMemory(name, {
      clock,
      kept: this.#cells,
      wake: () => this.#updateFrom(node),
      local: () => this.calendar.wallTime(clock.utc()),
    });
  }

  #link(): void {
    const { tags: table } = this.#core;
    if (table.capacity === this.#linkedAt) return;
    this.#linkedAt = table.capacity;
    this.#readers = new Map();
    for (const node of this.#nodes) {
      for (const id of node.sources.flatMap((name) => table.find(name) ?? [])) {
        this.#readers.getOrInsert(id, []).push(node);
      }
    }
  }

  #tick(): void {
    this.#updateAll();
    this.totals.tend();
  }

  #updateAll(): void {
    for (const node of this.#nodes) node.isDue = true;
    this.#updateNow();
  }

  /** Updates one, and whatever reads it. A write may come for one that a change of the site has removed. */
  #updateFrom(node: Node | undefined): void {
    this.#link();
    if (node) node.isDue = true;
    this.#updateNow();
  }

  #updateNow(): void {
    const { tags: table, clock } = this.#core;
    this.#postponed?.();
    this.#postponed = undefined;
    this.#update();
    table.commit(this.#stampMs = clock.utc());
  }

  #changed(ids: Uint32Array, utcMs: number): void {
    const { tags: table, clock } = this.#core;
    this.#link();
    if (this.#readers.size === 0) return;
    let isAnyDue = false;
    for (let i = 0; i < ids.length; i++) {
      const readers = this.#readers.get(ids[i]!);
      // The readers of a derived tag were updated along with it.
      if (!readers || table.info(ids[i]!)?.device === "derived") continue;
      for (const node of readers) node.isDue = isAnyDue = true;
    }
    if (!isAnyDue) return;
    // Samples of cabinets come with their own times, and a derived tag's must not run backwards.
    if (utcMs < this.#stampMs) return void (this.#postponed ??= clock.after(0, () => this.#updateNow()));
    this.#stampMs = utcMs;
    this.#update();
  }

  #update(): void {
    const { tags: table, clock, awaited } = this.#core;
    const utcMs = clock.utc();
    for (const node of this.#nodes) {
      if (!node.isDue) continue;
      node.isDue = false;
      const values = this.#valuesOf(node);

      // A source that is worse than the result had no part in it.
      const used = node.sources.filter((name) => readSource(table, name).quality <= values[0]!.quality);
      awaited.inherit(node.config.name, Math.max(...used.map((name) => awaited.untilMs(name))));
      node.readUtcMs = Math.min(utcMs, ...used.map((name) => confirmedUtcMs(table, { name, utcMs })));
      for (const [index, value] of values.entries()) {
        const id = node.ids[index]!;
        if (!publish(table, id, value)) continue;
        for (const reader of this.#readers.get(id) ?? []) reader.isDue = true;
      }
    }
  }

  #valuesOf({ config: { name, rule, tags }, ids, memory }: Node): Qualified[] {
    const { tags: table, clock, awaited } = this.#core;
    const read = (tag: string): Qualified => {
      const source = readSource(table, tag);
      return source.quality === GOOD ? source : { ...source, isAwaited: awaited.untilMs(tag) > clock.now() };
    };
    if (rule.kind === "memory") return [this.#memoryTags.valueOf(tags[0]!, rule.initial)];
    if (rule.kind === "expression") return [memory?.evaluate(rule.expression, read) ?? evaluate(rule.expression, read)];
    const values = this.totals.look(name, this.calendar);
    return ids.map((id, index) =>
      values[index] ??
        { value: table.number(id), quality: table.quality(id) === BAD ? BAD : STALE, reason: say.notLoaded }
    );
  }
}
