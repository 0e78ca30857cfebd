/** One connection to a broker, which is never made again: each attempt needs a new will. */
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { connect, isIP, type Socket } from "node:net";
import type { MqttClient } from "mqtt";
import { MessageError, messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { type Clock, every } from "../../base/clock.ts";
import { lookUpWithin } from "../../core/line/look_up.ts";
import { socketCause } from "../../core/line/tcp.ts";
import { os } from "../../os/os.ts";
import type { Broker, MqttConfig } from "./config.ts";
import { say } from "./messages.ts";
import { secretIn } from "./secret_files.ts";

export const CONNECT_LIMIT_MS = 5000;
const LOOK_UP_MS = CONNECT_LIMIT_MS - 1000;
/** A broker that answers pings, and acknowledges nothing for this long or for two keep-alive times, has hung. */
export const ACKNOWLEDGE_LIMIT_MS = 30_000;
const WATCH_MS = 1000;
const SIGN_IN_REFUSALS: unknown[] = [4, 5];
/** The errors of a socket whose usual words speak of a device. */
const BROKER_CAUSES: Record<string, Message> = {
  ECONNREFUSED: say.refused,
  ECONNRESET: say.reset,
  EPIPE: say.closedByBroker,
};

export interface MqttMessage {
  topic: string;
  payload: Uint8Array | string;
  qos: 0 | 1;
  retain?: boolean;
}

export interface Received {
  topic: string;
  payload: Uint8Array;
  /** The broker had kept it from before the subscription. */
  retained: boolean;
}

export type Credentials = Pick<MqttConfig, "user" | "passwordEnv" | "passwordFile" | "ca" | "certFile" | "keyFile">;

export interface ConnectOptions extends Credentials, Pick<MqttConfig, "clientId" | "keepAliveMs"> {
  clock: Clock;
  /** The address to send from. */
  local?: string;
  /** Asked for once the broker has been reached, just before CONNECT. */
  will?(): Promise<MqttMessage>;
  /** Gives the attempt up. */
  signal: AbortSignal;
}

/** A clean session of MQTT 3.1.1. */
export class Connection {
  /** Resolves to why it ended. */
  readonly ended: Promise<Message>;
  /** When the broker last sent anything, by the monotonic clock. */
  heardMs: number;
  readonly #client: MqttClient;
  readonly #socket: Socket;
  readonly #end = Promise.withResolvers<Message>();
  readonly #waiting = new Set<(error: Error) => void>();
  #reason: Message | undefined;
  #guardedMs: number | undefined;
  /** For how long calls have waited with none answered. It is counted in ticks, so a freeze here adds nothing. */
  #unansweredMs = 0;

  private constructor(client: MqttClient, { socket, clock, keepAliveMs }: { socket: Socket } & ConnectOptions) {
    this.#client = client;
    this.#socket = socket;
    this.ended = this.#end.promise;
    this.heardMs = clock.now();
    client.on("packetreceive", () => this.heardMs = clock.now());
    client.on("error", (error) => this.drop(causeOf(error)));
    client.on(
      "close",
      () => this.drop(say.closed),
    );
    const limitMs = Math.max(ACKNOWLEDGE_LIMIT_MS, 2 * keepAliveMs);
    const stopWatching = every(clock, WATCH_MS, () => {
      this.#unansweredMs = this.#waiting.size > 0 ? this.#unansweredMs + WATCH_MS : 0;
      if (this.#unansweredMs > limitMs) this.drop(say.unacknowledged({ seconds: limitMs / 1000 }));
    });
    this.ended.then(stopWatching);
  }

  /** Throws why it failed, in an operator's words. */
  static async open(broker: Broker, options: ConnectOptions): Promise<Connection> {
    const { clock, clientId, keepAliveMs, user: username } = options;
    const [{ MqttClient }, password] = await Promise.all([import("mqtt"), passwordOf(options)]);
    const socket = await dial(broker, options);
    const failed = Promise.withResolvers<never>();
    const giveUp = (): void => failed.reject(new MessageError(say.noAnswer));
    const cancel = clock.after(CONNECT_LIMIT_MS, giveUp);
    options.signal.addEventListener("abort", giveUp);
    if (options.signal.aborted) giveUp();
    socket.on("error", failed.reject).on("close", () => failed.reject(new MessageError(say.hungUp)));
    try {
      await Promise.race([once(socket, broker.tls ? "secureConnect" : "connect"), failed.promise]);
      socket.setNoDelay(true);
      const will = await Promise.race([options.will?.(), failed.promise]);
      const client = new MqttClient(() => socket, {
        clientId,
        username,
        password,
        will: will && { ...will, payload: bufferOf(will.payload) },
        keepalive: keepAliveMs / 1000,
        clean: true,
        reconnectPeriod: 0,
        queueQoSZero: false,
        // It would hold a buffer for each of 65,536 numbers.
        writeCache: false,
        timerVariant: "native",
      });
      const connection = new Connection(client, { ...options, socket });
      await Promise.race([connection.#call((done) => client.once("connect", () => done())), failed.promise]);
      return connection;
    } catch (error) {
      socket.destroy();
      throw new MessageError(causeOf(error));
    } finally {
      cancel();
      options.signal.removeEventListener("abort", giveUp);
    }
  }

  get isOpen(): boolean {
    return this.#reason === undefined;
  }

  /** Resolves on the broker's acknowledgement or, at QoS 0, once the socket has taken it. Rejects at the end. */
  publish({ topic, payload, qos, retain }: MqttMessage): Promise<void> {
    return this.#call((done) => this.#client.publish(topic, bufferOf(payload), { qos, retain }, done));
  }

  /** From now on, what is sent reaches the broker within `limitMs` or never, and dies with the connection. */
  guard(limitMs: number): void {
    if (!this.isOpen || limitMs === this.#guardedMs) return;
    this.#guardedMs = limitMs;
    os.network.forbidLateDelivery(this.#socket, limitMs);
  }

  /** Gives whether the broker allowed it. */
  async subscribe(filter: string): Promise<boolean> {
    let isAllowed = true;
    await this.#call((done) =>
      this.#client.subscribe(filter, { qos: 1 }, (error) => {
        isAllowed = !error;
        done();
      })
    );
    return isAllowed;
  }

  unsubscribe(filter: string): void {
    if (this.isOpen) this.#client.unsubscribe(filter);
  }

  onMessage(listener: (message: Received) => void): void {
    this.#client.on("message", (topic, payload, { retain }) => {
      if (this.isOpen) listener({ topic, payload, retained: retain });
    });
  }

  /** Says goodbye, which cancels the will. */
  async leave(reason: Message): Promise<void> {
    if (!this.isOpen) return;
    // The library would first wait for every acknowledgement.
    this.#socket.end(Uint8Array.of(0xe0, 0));
    await this.#call((done) => this.#socket.once("finish", done)).catch(() => {});
    this.drop(reason);
  }

  /** Ends it at once. The broker then publishes the will. */
  drop(reason: Message): void {
    if (!this.isOpen) return;
    this.#reason = reason;
    for (const reject of this.#waiting) reject(new MessageError(reason));
    this.#waiting.clear();
    this.#client.end(true);
    this.#socket.destroy();
    this.#end.resolve(reason);
  }

  #call(start: (done: (error?: Error | null) => void) => void): Promise<void> {
    if (!this.isOpen) return Promise.reject(new MessageError(this.#reason!));
    return new Promise((resolve, reject) => {
      this.#waiting.add(reject);
      start((error) => {
        if (error) return this.drop(causeOf(error));
        this.#waiting.delete(reject);
        this.#unansweredMs = 0;
        resolve();
      });
    });
  }
}

/** What to say when {@link Connection.subscribe} gives false. */
export function subscriptionRefused(filter: string): Message {
  return say.subscriptionRefused({ filter });
}

async function dial({ host, port, tls }: Broker, options: ConnectOptions): Promise<Socket> {
  const address = { host, port, localAddress: options.local, lookup: lookUpWithin(LOOK_UP_MS) };
  if (!tls) return connect(address);
  const [{ connect: connectTls }, cert, key] = await Promise.all([
    import("node:tls"),
    secretIn(options.certFile, options.clock),
    secretIn(options.keyFile, options.clock),
  ]);
  return connectTls({ ...address, servername: isIP(host) ? undefined : host, ca: options.ca, cert, key });
}

async function passwordOf({ passwordEnv, passwordFile, clock }: ConnectOptions): Promise<string | undefined> {
  if (passwordEnv === undefined) return (await secretIn(passwordFile, clock))?.replace(/\r?\n$/, "");
  const password = Deno.env.get(passwordEnv);
  if (password === undefined) throw new MessageError(say.variableUnset({ variable: passwordEnv }));
  return password;
}

function bufferOf(payload: MqttMessage["payload"]): Buffer {
  return typeof payload === "string"
    ? Buffer.from(payload)
    : Buffer.from(payload.buffer, payload.byteOffset, payload.byteLength);
}

function causeOf(error: unknown): Message {
  const [message, { code }] = [messageOf(error), error as { code?: unknown }];
  if (SIGN_IN_REFUSALS.includes(code)) return say.signInRefused;
  if (message.en === "Keepalive timeout") return say.silent;
  if (code !== undefined && /cert|tls|ssl/i.test(`${code} ${message.en}`)) {
    return say.tlsFailed({ cause: message });
  }
  return (typeof code === "string" ? BROKER_CAUSES[code] : undefined) ?? socketCause(error as Error);
}
