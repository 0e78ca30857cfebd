/** What a pair must know of the cabinets' brokers. A central node often has no device that could tell it. */
import { isDeepStrictEqual } from "node:util";
import type { Cancel } from "../../../drivers/driver.ts";
import { every } from "../../base/clock.ts";
import type { Core } from "../../core/feature.ts";
import { REACH } from "../../core/scan/duty.ts";
import type { Connection } from "../mqtt/connection.ts";
import { Dialler } from "../mqtt/dialler.ts";
import { brokerReach, PROBE_KEEP_ALIVE_MS } from "../mqtt/reach.ts";
import type { BrokerConfig } from "./api.ts";
import type { BrokerLink } from "./broker_link.ts";

const TICK_MS = 100;
/** A broker that has said nothing for this long after a question is out of reach. */
const SILENT_MS = 1000;
/** Ending a subscription that was never made changes nothing, and every broker answers it. */
const NO_SUBSCRIPTION = "twinline-probe";

export interface BrokerNews {
  /** A letter of {@link REACH} for each broker. */
  reachesCabinets(letters: string): void;
  /** A broker has just answered, or all are silent. */
  heardBrokers(answered: boolean): void;
}

interface WatchOptions {
  /** The leading node's connections, by their brokers' addresses. */
  links: ReadonlyMap<string, BrokerLink>;
  news: BrokerNews;
}

/** Lets the node that reaches the brokers have the role, and lets one that is alone with them keep the right to write. */
export class BrokerWatch {
  readonly #core: Pick<Core, "clock" | "pair">;
  readonly #options: WatchOptions;
  readonly #questions = new WeakMap<Connection, { atMs: number; heardMs: number }>();
  #brokers: BrokerConfig[] = [];
  /** A standby's connections, which subscribe to nothing. */
  #probes: Dialler[] = [];
  #stopTicks: Cancel | undefined;

  constructor(core: Pick<Core, "clock" | "pair">, options: WatchOptions) {
    this.#core = core;
    this.#options = options;
  }

  async follow(brokers: BrokerConfig[]): Promise<void> {
    if (!this.#core.pair.config || isDeepStrictEqual(brokers, this.#brokers)) return;
    this.#stopTicks?.();
    this.#brokers = brokers;
    this.#stopTicks = brokers.length > 0 ? every(this.#core.clock, TICK_MS, () => this.#tick()) : undefined;
    this.#options.news.reachesCabinets(REACH.unknown.repeat(brokers.length));
    this.#options.news.heardBrokers(false);
    await this.stopProbing();
  }

  async stopProbing(): Promise<void> {
    await Promise.all(this.#probes.splice(0).map((probe) => probe.close(() => undefined)));
  }

  #tick(): void {
    const { clock, pair } = this.#core;
    const { links, news } = this.#options;
    const { leading } = pair;
    if (!leading && this.#probes.length === 0) this.#probes = this.#brokers.map((broker) => this.#probe(broker));
    const diallers = leading ? this.#brokers.map(({ url }) => links.get(url)?.dialler) : this.#probes;
    const letters = diallers.map((dialler) => {
      if (!dialler) return REACH.unknown;
      const { connection, since, failures } = dialler;
      const contact = { isConnected: connection !== undefined, forMs: clock.now() - since.nowMs, failures };
      return brokerReach(contact, { leading, brokers: 1 });
    });
    news.reachesCabinets(letters.join(""));
    if (!leading || pair.status().peer?.heard) return;
    const states = diallers.map((dialler) => dialler?.connection ? this.#ask(dialler.connection) : "silent");
    if (states.includes("answered") || !states.includes("waiting")) news.heardBrokers(states.includes("answered"));
  }

  /** Cabinets report only changes, so a quiet plant gives no sign of life unless the broker is asked for one. */
  #ask(connection: Connection): "answered" | "waiting" | "silent" {
    const [nowMs, last] = [this.#core.clock.now(), this.#questions.get(connection)];
    const isRecent = last !== undefined && nowMs - last.atMs < SILENT_MS;
    if (last?.heardMs === connection.heardMs) return isRecent ? "waiting" : "silent";
    this.#questions.set(connection, { atMs: nowMs, heardMs: connection.heardMs });
    connection.unsubscribe(NO_SUBSCRIPTION);
    return isRecent ? "answered" : "waiting";
  }

  #probe(broker: BrokerConfig): Dialler {
    const { clock, pair } = this.#core;
    const own = { clientId: `${broker.clientId}-${pair.status().node}-probe`, keepAliveMs: PROBE_KEEP_ALIVE_MS };
    const optionsFor = () => ({ ...broker, ...own, local: pair.localAddress(broker.host) });
    return new Dialler({ clock, brokers: [broker], optionsFor, use() {}, changed() {} });
  }
}
