import type { Merged } from "../../../data/replica.ts";
import type { Json } from "../../../data/store.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import type { AlarmBook } from "../../alarms/api.ts";
import { every } from "../../base/clock.ts";
import type { EarlyFact } from "../../core/early_facts.ts";
import type { Core, Feature } from "../../core/feature.ts";
import type { JournalKinds } from "../../core/journal.ts";
import { KeptStates } from "../../core/kept_states.ts";
import { type Metric, metric } from "../../core/metrics.ts";
import { standbyRefusal, type Supervisor } from "../../core/orders.ts";
import type { CoreSite } from "../../core/site.ts";
import type { Renaming } from "../../core/tags/rename.ts";
import { type CheckedResult, objection } from "../../core/views/views.ts";
import type { DerivedSite } from "../derived/config.ts";
import { type ControlApi, type ControlSite, type ControlView, type HandView, MAX_REASON_CHARS } from "./api.ts";
import { judge, possibleAlarms } from "./control_alarms.ts";
import { isOwnExpression } from "./control_views.ts";
import { Hands, type KeptHand } from "./hands.ts";
import type { KeptLink } from "./link.ts";
import { Links } from "./links.ts";
import { say } from "./messages.ts";
import { PULSE_USER, Pulses } from "./pulses.ts";
import type { KeptSchedule } from "./schedule.ts";
import { Schedules } from "./schedules.ts";
import type { ControlCore } from "./target.ts";

const TICK_MS = 250;
/** After a start or a takeover, a link's alarm stays as it was for this long, unless the link has news. */
const FRESH_MS = 3000;

type Site = CoreSite & DerivedSite & ControlSite;

/** Automatic control: the site's links, schedules and pulses, and the say that they have in everybody's writes. */
export class Control implements Feature<Site>, ControlApi {
  readonly kinds: JournalKinds = { own: { link: { shown: "journal" }, schedule: { shown: "journal" } } };
  readonly supervisor: Supervisor;
  readonly #core: ControlCore;
  readonly #alarms: AlarmBook;
  readonly #kept: KeptStates<Json>[] = [];
  readonly #scheduleStates: KeptStates<KeptSchedule>;
  readonly #hands: Hands;
  readonly #links: Links;
  readonly #schedules: Schedules;
  readonly #pulses: Pulses;
  #site: Site | undefined;
  #pulseTags: string[] = [];
  /** Set while this node leads. */
  #activatedMs: number | undefined;
  #stopTicks: Cancel | undefined;

  constructor(core: Core, alarms: AlarmBook) {
    const own = this.#core = {
      ...core,
      record(fact) {
        alarms.queue.add({ timeMs: core.clock.utc(), ...fact });
        alarms.queue.send();
      },
    };
    const kept = <State extends Json>(kind: string): KeptStates<State> => {
      const states = new KeptStates<State>(core, kind);
      this.#kept.push(states);
      return states;
    };
    this.#alarms = alarms;
    const hands = this.#hands = new Hands(own, kept<KeptHand>("hand"));
    const links = this.#links = new Links(own, { hands, kept: kept<KeptLink>("link_state") });
    this.#scheduleStates = kept<KeptSchedule>("schedule_state");
    const schedules = this.#schedules = new Schedules(own, { hands, kept: this.#scheduleStates });
    const pulses = this.#pulses = new Pulses(own, kept<true>("pulse"));
    this.supervisor = {
      objection: (tag, user) => user === PULSE_USER ? undefined : links.objection(tag, user),
      send(order, send) {
        const { write, user } = order;
        if (!write || user === PULSE_USER || schedules.running.size === 0) return pulses.send(order, send);
        return schedules.yieldTo({ tag: write.tag.name, user }, () => pulses.send(order, send));
      },
      settle: () => pulses.settle(),
    };
  }

  async restore(): Promise<void> {
    for (const kept of this.#kept) await kept.restore();
  }

  merged(merged: Merged): void {
    for (const kept of this.#kept) if (kept !== this.#scheduleStates) kept.merged(merged);
    this.#schedules.merged(this.#scheduleStates.merged(merged));
    this.#pulses.merged();
  }

  early(facts: readonly EarlyFact[]): void {
    for (const kept of this.#kept) kept.early(facts);
  }

  rename({ renames }: Renaming): void {
    for (const part of [this.#hands, this.#links, this.#schedules, this.#pulses]) part.rename(renames);
  }

  apply(site: Site): void {
    this.#site = site;
    this.#pulseTags = site.devices.flatMap(({ tags }) => tags.filter(({ pulseMs }) => pulseMs)).map(({ name }) => name);
    this.#hands.apply(site);
    this.#links.apply(site);
    this.#schedules.apply(site);
    this.#alarms.declarePossible("control", possibleAlarms(site, this.#pulseTags));
  }

  activate(site: Site): void {
    const { clock, early } = this.#core;
    const isWarmTakeover = this.#activatedMs === undefined && early.tookOverWarm();
    this.#activatedMs ??= clock.now();
    for (const kept of this.#kept) kept.activate();
    this.#hands.activate();
    this.#pulses.activate(this.#pulseTags);
    this.#links.activate({ isWarmTakeover });
    this.#schedules.activate();
    this.#stopTicks?.();
    const isUsed = site.control || this.#pulseTags.length > 0 || !this.#pulses.overdue().next().done;
    this.#stopTicks = isUsed ? every(clock, TICK_MS, () => this.#tick()) : undefined;
    this.#tick();
  }

  async deactivate(): Promise<void> {
    this.#stopTicks?.();
    this.#stopTicks = this.#activatedMs = undefined;
    this.#pulses.deactivate();
    this.#schedules.deactivate();
    await this.#links.deactivate();
    await Promise.all(this.#kept.map((kept) => kept.stored()));
  }

  async close(): Promise<void> {
    await this.deactivate();
    await Promise.all(this.#kept.map((kept) => kept.close()));
  }

  view(): ControlView {
    const derived = this.#site?.derived ?? [];
    const memory = derived.filter(({ rule }) => rule.kind === "memory").map(({ name }) => name);
    const expressions = derived.filter(isOwnExpression).map(({ name }) => name);
    return { links: this.#links.views(), schedules: this.#schedules.views(), memory, expressions };
  }

  hands(): HandView[] {
    return this.#hands.list();
  }

  async switch({ reason, ...order }: Parameters<ControlApi["switch"]>[0]): Promise<CheckedResult> {
    const { kind, name } = order;
    if (!this.#hands.knows(kind, name)) {
      return objection("not_found", (kind === "link" ? say.noLink : say.noSchedule)({ name }));
    }
    if (reason !== undefined && (!reason.trim() || reason.length > MAX_REASON_CHARS)) {
      return objection("bad_value", say.badReason({ limit: MAX_REASON_CHARS }));
    }
    if (!this.#core.pair.leading) return standbyRefusal(this.#core.pair);
    const secured = this.#hands.switch({ ...order, reason: reason?.trim() });
    if (this.#stopTicks) this.#tick();
    await secured;
    return { outcome: "done" };
  }

  metrics(): Metric[] {
    const { links, schedules } = this.#site?.control ?? {};
    if (!links || !schedules) return [];
    const failing = [...this.#links.running.values(), ...this.#schedules.running.values()].filter(({ trouble }) =>
      trouble
    );
    return [
      metric("control_in_hand", "Links and schedules that are in hand.", this.hands().length),
      metric("control_failing", "Links and schedules that cannot deliver.", failing.length),
    ];
  }

  supportStatus(): object {
    return this.#site?.control ? { control: this.view() } : {};
  }

  #tick(): void {
    const { clock, awaited } = this.#core;
    this.#pulses.tick();
    if (awaited.isChanging && this.#stopTicks) return;
    this.#schedules.tick();
    this.#links.tick();
    const nowMs = clock.now();
    judge(this.#alarms.owner("control"), {
      links: this.#links.running,
      schedules: this.#schedules.running.values(),
      pulses: this.#pulses,
      nowMs,
      isFresh: ({ state, config }) =>
        state !== "hand" &&
        (nowMs < this.#activatedMs! + FRESH_MS || state === "waiting" || awaited.untilMs(config.to) > nowMs),
    });
  }
}
