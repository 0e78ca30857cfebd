import { isDeepStrictEqual } from "node:util";
import type { Merged } from "../../../data/replica.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import { every } from "../../base/clock.ts";
import type { EarlyFact } from "../../core/early_facts.ts";
import type { Core, Feature } from "../../core/feature.ts";
import type { JournalKinds } from "../../core/journal.ts";
import { KeptValues } from "../../core/kept_values.ts";
import type { CoreSite } from "../../core/site.ts";
import type { AlarmChange, Conditions } from "../api.ts";
import type { AlarmBook } from "../book.ts";
import type { AlarmRecord } from "../machine.ts";
import { type Action, type ActionConfig, actionSource, type ActionsSite, isFor, type Target } from "./action.ts";
import { Horn } from "./horn.ts";
import { mail } from "./mail.ts";
import { say } from "./messages.ts";
import { type Attempt, Messenger } from "./messenger.ts";
import { webhook } from "./webhook.ts";

const ACTION_KIND = "alarm_action";
const TICK_MS = 1000;
const HORN_PREFIX = "alarm_horn/";
const GAPS_MS = { webhook: 1000, email: 10_000 };
/** Alarms that a journal entry names. */
const NAMED_ALARMS = 10;

type Settings = ActionConfig & { site: string; timezone: string };

/** Runs the site's alarm actions. Whatever alarms cause outside the gateway starts here. */
export class Actions implements Feature<CoreSite & ActionsSite> {
  readonly kinds: JournalKinds = { own: { [ACTION_KIND]: { shown: "journal" } } };
  readonly #core: Core;
  readonly #book: AlarmBook;
  readonly #conditions: Conditions;
  readonly #running = new Map<string, { settings: Settings; action: Action }>();
  /** By action: the alarms raised before this time have been told. */
  readonly #toldUtcMs = new Map<string, number>();
  /** The tags that the gateway has to switch off again. */
  readonly #driven: KeptValues;
  /** Set while this node leads. */
  #stopTicks: Cancel | undefined;

  constructor(core: Core, book: AlarmBook) {
    this.#core = core;
    this.#book = book;
    this.#driven = new KeptValues(core.journal, HORN_PREFIX);
    this.#conditions = book.owner("actions");
    book.subscribe((changes) => this.#changed(changes));
  }

  async restore(): Promise<void> {
    for (const { key, timeMs } of await this.#core.journal.state(ACTION_KIND)) this.#toldUtcMs.set(key, timeMs);
    await this.#driven.restore();
  }

  merged(merged: Merged): void {
    this.early(merged.entries.filter((entry) => entry.won && !this.#core.early.covers(entry)));
    this.#driven.merged(merged);
  }

  early(facts: readonly EarlyFact[]): void {
    for (const { kind, key, timeMs } of facts) if (kind === ACTION_KIND) this.#toldUtcMs.set(key, timeMs);
  }

  activate({ name: site, timezone, alarmActions = [] }: CoreSite & ActionsSite): void {
    this.#stopTicks ??= every(this.#core.clock, TICK_MS, () => this.#tick());
    const wanted = new Map(alarmActions.map((config) => [config.name, { ...config, site, timezone }]));
    const tags = new Set(alarmActions.map(tagOf));
    for (const [name, { settings, action }] of this.#running) {
      if (isDeepStrictEqual(settings, wanted.get(name))) continue;
      action.close({ removed: !tags.has(tagOf(settings)) });
      this.#running.delete(name);
      this.#report(name, undefined);
    }
    for (const [name, settings] of wanted) {
      if (this.#running.has(name)) continue;
      const { target } = settings;
      const action = target.type === "tag" ? this.#horn(settings, target) : this.#messenger(settings, target);
      this.#running.set(name, { settings, action });
    }
    const sources = new Set(wanted.keys().map(actionSource));
    this.#conditions.set([], { unknown: ({ source }) => sources.has(source) });
    this.#tick();
  }

  deactivate(): void {
    this.#stopTicks?.();
    this.#stopTicks = undefined;
    for (const { action } of this.#running.values()) action.close({ removed: false });
    this.#running.clear();
  }

  close(): void {
    this.deactivate();
  }

  #tick(): void {
    for (const { action } of this.#running.values()) action.step();
  }

  #changed(changes: readonly AlarmChange[]): void {
    for (const { settings, action } of this.#running.values()) {
      const calling = changes.filter(({ id, event }) => {
        const record = (event === "raised" || event === "restored") && this.#book.standing.get(id);
        return record && !record.acknowledged && isFor(settings, record);
      });
      if (calling.length > 0) action.called(calling.map(({ id }) => id));
      action.step();
    }
  }

  #horn(settings: Settings, { tag, until }: Target & { type: "tag" }): Action {
    const { clock, tags, log, write } = this.#core;
    const key = HORN_PREFIX + tag;
    const calls = (record: AlarmRecord): boolean =>
      (until === "returned" ? record.active && !record.suppressed : !record.acknowledged) && isFor(settings, record);
    return new Horn({
      clock,
      repeatMs: settings.repeatMs,
      wanted: () => this.#book.standing.values().some(calls),
      read() {
        const id = tags.find(tag);
        return id === undefined ? undefined : tags.reading(id);
      },
      write(on) {
        const isBit = tags.info(tags.find(tag) ?? -1)?.type === "bool";
        return write({ tag, value: isBit ? on : Number(on), user: `alarm action ${settings.name}` });
      },
      driven: {
        get: () => key in this.#driven.all,
        set: (driven) => {
          if (driven === key in this.#driven.all) return;
          this.#driven.putLatest({ [key]: driven || undefined })
            .catch((error) => log.warn(say.hornNotStored({ tag, cause: messageOf(error) })));
        },
      },
      report: (problem) => this.#report(settings.name, problem),
    });
  }

  #messenger(settings: Settings, target: Exclude<Target, { type: "tag" }>): Action {
    const { name, site, timezone, repeatMs } = settings;
    const waiting = (): Map<string, AlarmRecord> =>
      new Map(this.#book.standing.entries().filter(([, record]) => !record.acknowledged && isFor(settings, record)));
    const messenger = new Messenger({
      clock: this.#core.clock,
      alarms: this.#book,
      waiting,
      deliver: target.type === "email"
        ? mail(target, { site, timezone, language: target.language })
        : webhook(target.url, { site, action: name }),
      repeatMs,
      gapMs: GAPS_MS[target.type],
      report: (attempt) => this.#record(settings, attempt),
    });
    const toldUtcMs = this.#toldUtcMs.get(name) ?? -Infinity;
    messenger.called([...waiting()].filter(([, { raisedMs }]) => raisedMs >= toldUtcMs).map(([id]) => id));
    return messenger;
  }

  #record({ name, target }: Settings, { notice: { alarms, more, repeat }, utcMs, sent, problem }: Attempt): void {
    if (sent) this.#toldUtcMs.set(name, utcMs);
    const data = {
      by: target.type,
      alarms: alarms.slice(0, NAMED_ALARMS).map(({ id }) => id).join(", "),
      count: alarms.length + more,
      repeat: repeat || undefined,
      outcome: sent ? "done" : "not_sent",
      ...worded("error", problem),
    };
    this.#book.queue.add({ kind: ACTION_KIND, key: name, data, timeMs: utcMs, state: sent ? "set" : undefined });
    this.#book.queue.send();
    this.#report(name, problem);
  }

  #report(name: string, problem: Message | undefined): void {
    const key = { source: actionSource(name), kind: "failing" };
    if (problem === undefined) return this.#conditions.clear(key);
    const message = say.failing({ action: name, cause: problem });
    this.#conditions.raise({ ...key, priority: "medium", ...worded("message", message) });
  }
}

function tagOf({ target }: ActionConfig): string | undefined {
  return target.type === "tag" ? target.tag : undefined;
}
