import { isDeepStrictEqual } from "node:util";
import type { Merged, Stretch } from "../../../data/replica.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import { messageIn, worded } from "../../../messages/worded.ts";
import type { AlarmsApi, Condition } from "../../alarms/api.ts";
import { every } from "../../base/clock.ts";
import type { Core, Feature } from "../../core/feature.ts";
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
  /** Late samples that came while neither node was known to be publishing. */
  #unclaimed = new Owed();
  /** With nothing saved, samples are owed from the start, or else from when the site gained a backlog. */
  #startUtcMs: number | undefined;
  #settings: Settings | undefined;
  #running: { settings: Settings; dialler: Dialler; publisher?: Publisher; stopChecks: Cancel } | undefined;
  #purge: { stretch: Stretch; atMs: number } | undefined;
  #logged = "";

  constructor(core: Core, { alarms, tellReach }: { alarms: AlarmsApi; tellReach(letter: string): void }) {
    this.#core = core;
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

  async apply({ mqtt: config, name: site, history }: CoreSite & MqttSite): Promise<void> {
    const settings = config && { config, site, stored: history !== undefined };
    if (isDeepStrictEqual(settings, this.#settings)) return this.#running?.publisher?.applied();
    await this.#stop();
    this.#settings = settings;
    if (!this.#core.pair.leading) this.#start();
  }

  async activate(): Promise<void> {
    const { journal, clock } = this.#core;
    const settings = this.#settings;
    if (this.#running?.publisher) return;
    await this.#stop();
    const saved = await journal.latest("mqtt/");
    if (!settings?.stored) {
      this.#startUtcMs = undefined;
      if (saved[OWED_KEY]) await journal.putLatest({ [OWED_KEY]: undefined });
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

  async deactivate(): Promise<void> {
    await this.#stop();
    this.#start();
  }

  /** After a split the other node's list may have replaced this one's. Its own samples come as late ones. */
  merged({ keys }: Merged): void {
    if (keys.includes(OWED_KEY)) this.#running?.publisher?.saveSoon();
  }

  supportStatus(): object {
    return { mqtt: this.view() };
  }

  close(): Promise<void> {
    this.#cancelLate();
    return this.#stop();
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
    await publisher?.close();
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
