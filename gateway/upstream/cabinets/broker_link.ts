/** The one connection that all the cabinets on a broker share. */
import type { Cancel } from "../../../drivers/driver.ts";
import { type Message, sameMessage } from "../../../messages/message.ts";
import type { Core } from "../../core/feature.ts";
import { say as tagWords } from "../../core/tags/messages.ts";
import { decodePayload, encodePayload, type Metric, type Payload } from "../../formats/sparkplug/payload.ts";
import { formatTopic, parseTopic, stateTopic, type Topic } from "../../formats/sparkplug/topics.ts";
import { type Connection, type MqttMessage, type Received, subscriptionRefused } from "../mqtt/connection.ts";
import { Dialler } from "../mqtt/dialler.ts";
import { fieldsOf } from "../mqtt/payloads.ts";
import type { BrokerConfig } from "./api.ts";
import type { RemoteCabinet } from "./cabinet.ts";
import { say } from "./messages.ts";

/** So that a plant's births do not all come at once. */
const REBIRTHS_PER_TICK = 3;
/** Two hosts with one id must not answer each other without end. */
const RESTATE_MS = 1000;
/** All the cabinets share the connection, and one lost packet must not end it. */
const LEAST_GUARD_MS = 3000;

export class BrokerLink {
  readonly config: BrokerConfig;
  readonly dialler: Dialler;
  readonly #core: Pick<Core, "clock" | "log" | "pair" | "tags">;
  readonly #stopExpiry: Cancel;
  #cabinets = new Map<string, RemoteCabinet>();
  /** The cabinets whose messages the broker has agreed to pass on. */
  readonly #heard = new Set<RemoteCabinet>();
  #host = { timestamp: 0, isDue: false, statedMs: -Infinity };
  #logged: Message | undefined;

  constructor(config: BrokerConfig, core: Pick<Core, "clock" | "log" | "pair" | "tags">) {
    const { clock, pair } = this.#core = core;
    this.config = config;
    const clientId = pair.config ? `${config.clientId}-${pair.status().node}` : config.clientId;
    const will = config.hostId === undefined ? undefined : (): Promise<MqttMessage> => {
      this.#host = { timestamp: Math.floor(clock.utc()), isDue: false, statedMs: -Infinity };
      return Promise.resolve(this.#state({ online: false }));
    };
    this.dialler = new Dialler({
      clock,
      brokers: [config],
      optionsFor: () => ({ ...config, clientId, will, local: pair.localAddress(config.host) }),
      use: (connection) => this.#use(connection),
      changed: () => this.#changed(),
    });
    // Values outlive a freeze for as long as they would a silent broker. What waits in the socket then is old news.
    this.#stopExpiry = core.tags.expiries.inFreeze(config.keepAliveMs, (utcMs) => {
      for (const cabinet of this.#heard) cabinet.deaf(tagWords.stoodStill, utcMs);
      this.dialler.connection?.drop(tagWords.stoodStill);
    });
  }

  /** Follows these cabinets from now on, and leaves the others undisturbed. */
  follow(cabinets: RemoteCabinet[]): void {
    const [before, { connection }] = [this.#cabinets, this.dialler];
    this.#cabinets = new Map(cabinets.map((cabinet) => [filterOf(cabinet.config), cabinet]));
    for (const [filter, cabinet] of before) {
      if (this.#cabinets.get(filter) !== cabinet) this.#heard.delete(cabinet);
      if (!this.#cabinets.has(filter)) connection?.unsubscribe(filter);
    }
    for (const [filter, cabinet] of this.#cabinets) {
      if (before.get(filter) === cabinet) continue;
      cabinet.deaf(connection ? say.unborn : this.#lost());
      if (connection) this.#subscribe(connection, cabinet).catch(() => {});
    }
  }

  /** Sends metrics to a node or to one of its devices. Nothing acknowledges them. */
  command(to: Omit<Topic, "kind">, metrics: Metric[]): void {
    const topic = formatTopic({ ...to, kind: to.device ? "DCMD" : "NCMD", device: to.device || undefined });
    this.#publish({ topic, payload: encodePayload({ timeMs: Math.floor(this.#core.clock.utc()), metrics }), qos: 0 });
  }

  /** Call it before an order, so that the kernel cannot deliver one long after it was given up. */
  guard(limitMs: number): void {
    this.dialler.connection?.guard(Math.max(limitMs, LEAST_GUARD_MS));
  }

  tick(): void {
    const { clock } = this.#core;
    const asking = this.#heard.values().filter((cabinet) => cabinet.claimRebirth()).take(REBIRTHS_PER_TICK);
    for (const cabinet of asking) this.command(cabinet.config, cabinet.rebirthRequest());
    if (!this.#host.isDue || clock.now() < this.#host.statedMs + RESTATE_MS) return;
    this.#host = { ...this.#host, isDue: false, statedMs: clock.now() };
    this.#publish(this.#state({ online: true }));
  }

  close(): Promise<void> {
    this.#core.tags.catchUp();
    this.#stopExpiry();
    this.#cabinets.clear();
    this.#heard.clear();
    this.#host.isDue = false;
    const { dialler, config } = this;
    const isHost = config.hostId !== undefined;
    return dialler.close(() => isHost ? dialler.connection?.publish(this.#state({ online: false })) : undefined);
  }

  async #use(connection: Connection): Promise<void> {
    const { hostId } = this.config;
    connection.onMessage((message) => {
      this.#core.tags.catchUp();
      if (connection.isOpen) this.#take(message);
    });
    await Promise.all([...this.#cabinets.values()].map((cabinet) => this.#subscribe(connection, cabinet)));
    if (hostId === undefined) return;
    await connection.subscribe(stateTopic(hostId));
    this.#host.isDue = true;
  }

  async #subscribe(connection: Connection, cabinet: RemoteCabinet): Promise<void> {
    const filter = filterOf(cabinet.config);
    const isAllowed = await connection.subscribe(filter);
    if (!connection.isOpen || this.#cabinets.get(filter) !== cabinet) return;
    if (!isAllowed) return cabinet.deaf(subscriptionRefused(filter));
    this.#heard.add(cabinet);
    cabinet.listening();
  }

  #take({ topic: text, payload: bytes, retained }: Received): void {
    const topic = parseTopic(text);
    if (!topic) return this.#takeState(text, bytes);
    // A birth that the broker has kept would show old values as good.
    if (retained || topic.kind.endsWith("CMD")) return;
    this.#cabinets.get(filterOf(topic))?.take(topic, decoded(bytes));
  }

  /** The will of this host's last connection, or of the other node's, may come after its own word. */
  #takeState(topic: string, bytes: Uint8Array): void {
    if (topic !== stateTopic(this.config.hostId ?? "")) return;
    const { online, timestamp } = fieldsOf(new TextDecoder().decode(bytes));
    if (online !== false || this.#cabinets.size === 0) return;
    this.#host.isDue = true;
    // The nodes pass over a word that is older than the last, and the will cannot be changed: so connect anew.
    if (Number(timestamp) > this.#host.timestamp && Number(timestamp) <= this.#core.clock.utc()) {
      this.dialler.connection?.drop(say.otherHostOffline);
    }
  }

  #changed(): void {
    this.#core.tags.catchUp();
    const { connection } = this.dialler;
    const state = connection ? say.connected({ url: this.config.url }) : this.#lost();
    if (sameMessage(state, this.#logged)) return;
    this.#core.log[connection ? "info" : "warn"](this.#logged = state);
    if (connection) return;
    this.#heard.clear();
    this.#host.isDue = false;
    for (const cabinet of this.#cabinets.values()) cabinet.deaf(state);
  }

  #lost(): Message {
    return say.disconnected({ url: this.config.url, cause: this.dialler.reason });
  }

  #state({ online }: { online: boolean }): MqttMessage {
    const payload = JSON.stringify({ online, timestamp: this.#host.timestamp });
    return { topic: stateTopic(this.config.hostId!), payload, qos: 1, retain: true };
  }

  /** A failure ends the connection, and is told from there. */
  #publish(message: MqttMessage): void {
    this.dialler.connection?.publish(message).catch(() => {});
  }
}

function filterOf({ group, node }: Pick<Topic, "group" | "node">): string {
  return formatTopic({ group, kind: "+" as Topic["kind"], node, device: "#" });
}

function decoded(bytes: Uint8Array): Payload | undefined {
  try {
    return decodePayload(bytes);
  } catch {
    return undefined;
  }
}
