import { isDeepStrictEqual } from "node:util";
import type { Merged, Stretch } from "../../../data/replica.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { messageIn, worded } from "../../../messages/worded.ts";
import type { AlarmsApi, Condition } from "../../alarms/api.ts";
import { every } from "../../base/clock.ts";
import { WorkQueue } from "../../base/work_queue.ts";
import type { Core, Feature } from "../../core/feature.ts";
import { KeptValues } from "../../core/kept_values.ts";
import { REACH } from "../../core/scan/duty.ts";
import type { CoreSite } from "../../core/site.ts";
import type { MqttView } from "./api.ts";
import { OWED_KEY } from "./backlog.ts";
import type { Broker, MqttConfig, MqttSite } from "./config.ts";
import { Dialler } from "./dialler.ts";
import { say } from "./messages.ts";
import { Owed } from "./owed.ts";
import { Publisher } from "./publisher.ts";
import { brokerReach, PROBE_KEEP_ALIVE_MS } from "./reach.ts";

const CHECK_MS = 250;
/** A purge is over at once. Its alarm stays active this long, and then until it is acknowledged. */
const PURGE_SHOWN_MS = 60_000;
const LOST = { source: "system.mqtt", kind: "lost" };
const PURGED = { source: "system.mqtt", kind: "purged" };

interface Settings {
  config: MqttConfig;
  site: string;
  stored: boolean;
}

/** Publishing to the plant's broker. The leading node publishes, and a standby only sees whether it could. */
export class Mqtt implements Feature<CoreSite & MqttSite> {
  readonly #core: Core;
  readonly #alarms: AlarmsApi;
  readonly #tellReach: (letter: string) => void;
  readonly #cancelLate: Cancel;
  readonly #saved: KeptValues;
  /** One connection ends before the next begins. That waits for the broker, and never for the disk. */
  readonly #changes = new WorkQueue();
  /** The last publisher's last save. */
  #storing = Promise.resolve();
  /** Late samples that came while neither node was known to be publishing. */
  #unclaimed = new Owed();
  /** With nothing saved, samples are owed from the start, or else from when the site gained a backlog. */
  #startUtcMs: number | undefined;
  #settings: Settings | undefined;
  #running: { settings: Settings; dialler: Dialler; publisher?: Publisher; stopChecks: Cancel } | undefined;
  #purge: { stretch: Stretch; atMs: number } | undefined;
  #logged = "";

  constructor(core: Core, { alarms, tellReach }: { alarms: AlarmsApi; tellReach(letter: string): void }) {
    const saved = this.#saved = new KeptValues(core.journal, "mqtt/");
    this.#core = { ...core, journal: { ...core.journal, putLatest: (values) => saved.putLatest(values) } };
    this.#alarms = alarms;
    this.#tellReach = tellReach;
    this.#startUtcMs = core.clock.utc();
    this.#cancelLate = core.history.onLate((stretch) => {
      // What a standby merges comes from the active, which owes it already.
      if (!this.#settings || core.pair.status().role === "standby") return;
      if (this.#running?.publisher) this.#running.publisher.owe(stretch);
      else this.#unclaimed.add(stretch);
    });
  }

  restore(): Promise<void> {
    return this.#saved.restore();
  }

  apply({ mqtt: config, name: site, history }: CoreSite & MqttSite): Promise<void> {
    const settings = config && { config, site, stored: history !== undefined };
    return this.#changes.run(async () => {
      if (isDeepStrictEqual(settings, this.#settings)) return this.#running?.publisher?.applied();
      await this.#stop();
      this.#settings = settings;
      if (!this.#core.pair.leading) this.#start();
    });
  }

  activate(): Promise<void> {
    return this.#changes.run(async () => {
      if (this.#running?.publisher) return;
      await this.#stop();
      if (this.#core.pair.leading) this.#publish();
    });
  }

  async deactivate(): Promise<void> {
    await this.#changes.run(async () => {
      await this.#stop();
      this.#start();
    });
    await this.#storing;
  }

  /** After a split the other node's list may have replaced this one's. Its own samples come as late ones. */
  merged(merged: Merged): void {
    this.#saved.merged(merged);
    if (merged.keys.includes(OWED_KEY)) this.#running?.publisher?.saveSoon();
  }

  supportStatus(): object {
    return { mqtt: this.view() };
  }

  async close(): Promise<void> {
    this.#cancelLate();
    await this.#changes.run(() => this.#stop());
    await this.#storing;
  }

  /** Nothing on a site with no `mqtt`. */
  view(): MqttView | undefined {
    if (!this.#running) return undefined;
    const { settings: { config, site, stored }, dialler, publisher } = this.#running;
    const connected = !publisher ? "standby" : publisher.isPublishing ? "publishing" : "waiting";
    return {
      format: config.format,
      allow: config.allow,
      state: dialler.connection ? connected : "down",
      ...worded("reason", dialler.connection ? undefined : dialler.reason),
      since: new Date(dialler.since.utcMs).toISOString(),
      broker: dialler.broker.url,
      brokers: config.brokers.map(({ url }) => url),
      topic: config.format === "json" ? `twinline/${site}/#` : `spBv1.0/${config.group}/+/${config.node}/#`,
      stored,
      backlog: publisher?.backlog(),
      counters: publisher?.counters(),
    };
  }

  #publish(): void {
    const { journal, clock, log } = this.#core;
    const [settings, saved] = [this.#settings, { ...this.#saved.all }];
    if (!settings?.stored) {
      this.#startUtcMs = undefined;
      if (saved[OWED_KEY]) {
        this.#saved.note(OWED_KEY, undefined);
        this.#storing = this.#storing.then(() => journal.putLatest({ [OWED_KEY]: undefined }))
          .catch((error) => log.warn(say.owedUnsaved({ cause: messageOf(error) })));
      }
    }
    if (!settings) return this.#alarms.owner("mqtt").set([]);
    const store = {
      startUtcMs: this.#startUtcMs ?? clock.utc(),
      purged: (stretch: Stretch) => this.#purged(stretch),
    };
    const upstream = { ...settings, core: this.#core, alarms: this.#alarms };
    const publisher = new Publisher({ ...upstream, saved, store: settings.stored ? store : undefined });
    for (const stretch of this.#unclaimed.all()) publisher.owe(stretch);
    this.#unclaimed = new Owed();
    this.#start(publisher);
  }

  #start(publisher?: Publisher): void {
    const settings = this.#settings;
    if (!settings) return;
    const { clock, pair } = this.#core;
    const { config } = settings;
    // With the active's id, a standby would put it off the broker.
    const own = publisher
      ? { will: () => publisher.will() }
      : { clientId: `${config.clientId}-${pair.status().node}`, keepAliveMs: PROBE_KEEP_ALIVE_MS };
    const dialler = new Dialler({
      clock,
      brokers: config.brokers,
      optionsFor: (broker) => ({ ...config, ...own, local: pair.localAddress(broker.host) }),
      use: (connection) => publisher?.use(connection),
      changed: () => this.#check(),
    });
    this.#running = { settings, dialler, publisher, stopChecks: every(clock, CHECK_MS, () => this.#check()) };
    this.#tellReach(REACH.unknown);
  }

  async #stop(): Promise<void> {
    if (!this.#running) return;
    const { dialler, publisher, stopChecks } = this.#running;
    stopChecks();
    await dialler.close(() => publisher?.farewell());
    if (publisher) {
      // The next publisher here goes on from this, however long the disk takes.
      this.#saved.note(OWED_KEY, publisher.owedNow());
      this.#storing = publisher.close();
    }
    this.#running = undefined;
    this.#logged = "";
    this.#tellReach("");
  }

  #check(): void {
    const { clock, log } = this.#core;
    const { dialler: { connection, since, failures, broker, reason }, settings, publisher } = this.#running!;
    const contact = { isConnected: connection !== undefined, forMs: clock.now() - since.nowMs, failures };
    const reach = brokerReach(contact, { leading: publisher !== undefined, brokers: settings.config.brokers.length });
    this.#tellReach(reach);
    const state = connection ? broker.url : "down";
    if (state !== this.#logged && (connection || failures > 0 || this.#logged)) {
      this.#logged = state;
      if (connection) log.info(say.connected({ url: broker.url }));
      else log.warn(say.disconnected({ url: broker.url, cause: reason }));
    }
    if (!publisher) return;
    const conditions = this.#alarms.owner("mqtt");
    if (connection) conditions.clear(LOST);
    else if (reach === REACH.down && !conditions.isActive(LOST)) conditions.raise(lost(broker, reason));
    if (this.#purge && clock.now() - this.#purge.atMs > PURGE_SHOWN_MS) this.#purge = undefined;
    if (this.#purge) conditions.raise(purged(this.#purge.stretch));
    else conditions.clear(PURGED);
  }

  #purged([fromMs, toMs]: Stretch): void {
    const stretch: Stretch = [Math.min(fromMs, this.#purge?.stretch[0] ?? fromMs), toMs];
    this.#purge = { stretch, atMs: this.#core.clock.now() };
    this.#core.log.warn(messageIn(purged(stretch), "message"));
  }
}

function lost({ url }: Broker, cause: Message): Condition {
  return { ...LOST, priority: "medium", ...worded("message", say.lostAlarm({ url, cause })) };
}

function purged([fromMs, toMs]: Stretch): Condition {
  const minute = (ms: number): string => `${new Date(ms).toISOString().slice(0, 16).replace("T", " ")} UTC`;
  const message = say.purgedAlarm({ from: minute(fromMs), to: minute(toMs) });
  return { ...PURGED, priority: "high", ...worded("message", message) };
}
