/** A Sparkplug B edge node, for as long as one connection lasts. */
import type { SampleColumns } from "../../../data/store.ts";
import { MessageError, messageOf } from "../../../messages/error.ts";
import { messageIn } from "../../../messages/worded.ts";
import { WorkQueue } from "../../base/work_queue.ts";
import { BD_SEQ, ORDER, OUTCOME, REBIRTH, REPLAY, REPLAYED, STATUS } from "../../formats/sparkplug/names.ts";
import { decodePayload, type Payload } from "../../formats/sparkplug/payload.ts";
import { formatTopic, parseTopic, stateTopic } from "../../formats/sparkplug/topics.ts";
import type { Connection, MqttMessage, Received } from "./connection.ts";
import { deviceOrders } from "./host_orders.ts";
import { say } from "./messages.ts";
import { NodeWriter } from "./node_writer.ts";
import { fieldsOf, type ReplayedMessage } from "./payloads.ts";
import { PrimaryHost } from "./primary_host.ts";
import { type Session, type SessionOptions, statusOf, watchChanges } from "./session.ts";

type EdgeNodeOptions = SessionOptions & { bdSeq: number; death: MqttMessage };

export class EdgeNode implements Session {
  readonly #connection: Connection;
  readonly #options: EdgeNodeOptions;
  readonly #writer: NodeWriter;
  readonly #host = new PrimaryHost();
  readonly #connectedUtcMs: number;
  readonly #queue = new WorkQueue();
  #state: "unborn" | "alive" | "dead" = "unborn";
  #isBirthDue = false;
  /** Those before the last request for a replay. */
  #earlierBirths = 0;

  constructor(connection: Connection, options: EdgeNodeOptions) {
    this.#connection = connection;
    this.#options = options;
    this.#writer = new NodeWriter(connection, options);
    this.#connectedUtcMs = Math.floor(options.core.clock.utc());
  }

  async start(): Promise<void> {
    const { orders, config: { group, node, primaryHost } } = this.#options;
    const connection = this.#connection;
    connection.onMessage((message) => this.#take(message));
    await orders.listen(connection, formatTopic({ group, kind: "NCMD", node }));
    await orders.listen(connection, formatTopic({ group, kind: "DCMD", node, device: "+" }));
    await connection.subscribe(formatTopic({ group, kind: "NDEATH", node }));
    watchChanges(connection, {
      ...this.#options,
      tell: ({ alarmIds, devices }) =>
        this.#inTurn(async () => {
          if (devices) await this.#writer.tell(STATUS, statusOf(this.#options));
          if (devices) await this.#writer.followDevices({ deaths: true });
          await this.#writer.alarms(alarmIds);
        }),
    });
    if (primaryHost) await orders.listen(connection, stateTopic(primaryHost));
    else this.#beBorn();
  }

  send(samples: SampleColumns, serial?: number): Promise<void> {
    return this.#inTurn(async () => {
      const { tags } = this.#options.core;
      const isNew = (name: string): boolean =>
        !this.#writer.catalogue.byName.has(name) && tags.find(name) !== undefined;
      if (samples.tags.some(isNew)) await this.#writer.birth();
      const isRevived = await this.#writer.samples(samples, serial);
      if (isRevived && serial !== undefined) await this.#writer.followDevices({ deaths: true });
    }, { must: true });
  }

  caughtUp(): void {
    this.#inTurn(() => this.#writer.followDevices({ deaths: true })).catch(() => {});
  }

  replayed(sinceMs: number): void {
    const earlier = this.#earlierBirths;
    const message = (): ReplayedMessage => ({ sinceMs, births: this.#writer.births - earlier });
    this.#inTurn(() => this.#writer.tell(REPLAYED, message())).catch(() => {});
  }

  applied(): void {
    if (this.#state === "alive") this.#beBorn();
  }

  farewell(): Promise<void> {
    return this.#inTurn(() => {
      this.#state = "dead";
      return this.#connection.publish(this.#options.death);
    });
  }

  /** Requests that come while a birth waits its turn are answered by that one. */
  #beBorn(): void {
    if (this.#isBirthDue || this.#state === "dead") return;
    this.#isBirthDue = true;
    this.#state = "alive";
    this.#options.ready();
    this.#inTurn(() => {
      this.#isBirthDue = false;
      return this.#writer.birth();
    }).catch((error) => this.#connection.drop(messageOf(error)));
  }

  /** Nothing is said before the birth or after the death. Work that `must` be done is then refused, and not skipped. */
  #inTurn(work: () => Promise<void>, { must = false } = {}): Promise<void> {
    if (this.#state === "unborn") return Promise.resolve();
    return this.#queue.run(async () => {
      if (this.#state === "alive") return await work();
      if (must) throw new MessageError(await this.#connection.ended);
    });
  }

  #take({ topic, payload: bytes, retained }: Received): void {
    const { core: { log }, bdSeq } = this.#options;
    const parsed = parseTopic(topic);
    if (!parsed) return this.#takeState(new TextDecoder().decode(bytes));
    if (this.#state !== "alive") return;
    let payload: Payload;
    try {
      payload = decodePayload(bytes);
    } catch (error) {
      return log.warn(say.notSparkplug({ topic, cause: messageOf(error) }));
    }
    const has = (wanted: string, held: unknown): boolean =>
      payload.metrics.some(({ name, value }) => name === wanted && value === held);
    if (parsed.kind === "NCMD" && has(REBIRTH, true)) {
      if (!retained) this.#takeReplay(payload);
      this.#beBorn();
    }
    if (retained) return;
    if (parsed.kind === "NCMD") this.#takeOrders(payload);
    else if (parsed.kind === "DCMD") this.#takeWrites(payload, { device: parsed.device!, bytes });
    else if (has(BD_SEQ, bdSeq)) this.#connection.drop(say.deathAnnounced);
  }

  #takeState(text: string): void {
    const step = this.#host.take(text);
    if (step === "birth") this.#beBorn();
    if (step !== "leave") return;
    this.farewell().then(() => this.#connection.leave(say.hostOffline), () => {});
  }

  #takeReplay({ metrics }: Payload): void {
    const { sinceMs } = fieldsOf(metrics.find(({ name }) => name === REPLAY)?.value);
    if (typeof sinceMs === "number" && this.#options.replay(sinceMs)) this.#earlierBirths = this.#writer.births;
  }

  #takeOrders({ metrics }: Payload): void {
    for (const { name, value } of metrics) {
      if (name !== ORDER) continue;
      this.#options.orders.takeJson(String(value), { connectedUtcMs: this.#connectedUtcMs })
        .then((outcome) => this.#inTurn(() => this.#writer.tell(OUTCOME, outcome))).catch(() => {});
    }
  }

  /** Sparkplug has no reply, so whoever looks into a write that did nothing finds the reason in the log. */
  #takeWrites(payload: Payload, { device, bytes }: { device: string; bytes: Uint8Array }): void {
    const { core: { log }, orders } = this.#options;
    for (const order of deviceOrders(payload, { device, bytes, catalogue: this.#writer.catalogue })) {
      orders.take(order, { connectedUtcMs: this.#connectedUtcMs }).then((result) => {
        const cause = messageIn(result, "error");
        if (cause) log.warn(say.hostOrderFailed({ order: JSON.stringify(order.deed), cause }));
        return this.#inTurn(() => this.#writer.tell(OUTCOME, { id: order.id, ...result }));
      }).catch(() => {});
    }
  }
}
