/** One connection to a broker, which is never made again: each attempt needs a new will. */
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { connect, isIP, type Socket } from "node:net";
import { MqttClient } from "mqtt";
import { messageOf } from "../../../messages/error.ts";
import type { Clock } from "../../base/clock.ts";
import { socketCause } from "../../core/line/tcp.ts";
import { findSockets, forbidLateDelivery } from "../../os/linux/socket_options.ts";
import type { Broker, MqttConfig } from "./config.ts";

export const CONNECT_LIMIT_MS = 5000;
const HUNG_UP = "the broker closed the connection before the sign-in (check the port, and whether it needs TLS)";
const SIGN_IN_REFUSALS: unknown[] = [4, 5];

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
  readonly ended: Promise<string>;
  /** When the broker last sent anything, by the monotonic clock. */
  heardMs: number;
  readonly #client: MqttClient;
  readonly #socket: Socket;
  readonly #end = Promise.withResolvers<string>();
  readonly #waiting = new Set<(error: Error) => void>();
  #reason: string | undefined;
  #guardedMs: number | undefined;

  private constructor(client: MqttClient, { socket, clock }: { socket: Socket; clock: Clock }) {
    this.#client = client;
    this.#socket = socket;
    this.ended = this.#end.promise;
    this.heardMs = clock.now();
    client.on("packetreceive", () => this.heardMs = clock.now());
    client.on("error", (error) => this.drop(causeOf(error)));
    client.on(
      "close",
      () => this.drop("the broker closed the connection (see that no other client has this client_id)"),
    );
  }

  /** Throws why it failed, in an operator's words. */
  static async open(broker: Broker, options: ConnectOptions): Promise<Connection> {
    const { clock, clientId, keepAliveMs, user: username } = options;
    const [{ MqttClient }, password] = await Promise.all([import("mqtt"), passwordOf(options)]);
    const socket = await dial(broker, options);
    const failed = Promise.withResolvers<never>();
    const giveUp = (): void => failed.reject(new Error("the broker does not answer (check the address and the cable)"));
    const cancel = clock.after(CONNECT_LIMIT_MS, giveUp);
    options.signal.addEventListener("abort", giveUp);
    if (options.signal.aborted) giveUp();
    socket.on("error", failed.reject).on("close", () => failed.reject(new Error(HUNG_UP)));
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
      const connection = new Connection(client, { socket, clock });
      await Promise.race([connection.#call((done) => client.once("connect", () => done())), failed.promise]);
      return connection;
    } catch (error) {
      socket.destroy();
      throw new Error(causeOf(error));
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
    if (Deno.build.os !== "linux" || !this.isOpen || limitMs === this.#guardedMs) return;
    this.#guardedMs = limitMs;
    for (const fd of findSockets(this.#socket)) forbidLateDelivery(fd, limitMs);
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
  async leave(reason: string): Promise<void> {
    if (!this.isOpen) return;
    // The library would first wait for every acknowledgement.
    this.#socket.end(Uint8Array.of(0xe0, 0));
    await this.#call((done) => this.#socket.once("finish", done)).catch(() => {});
    this.drop(reason);
  }

  /** Ends it at once. The broker then publishes the will. */
  drop(reason: string): void {
    if (!this.isOpen) return;
    this.#reason = reason;
    for (const reject of this.#waiting) reject(new Error(reason));
    this.#waiting.clear();
    this.#client.end(true);
    this.#socket.destroy();
    this.#end.resolve(reason);
  }

  #call(start: (done: (error?: Error | null) => void) => void): Promise<void> {
    if (!this.isOpen) return Promise.reject(new Error(this.#reason));
    return new Promise((resolve, reject) => {
      this.#waiting.add(reject);
      start((error) => {
        if (error) return this.drop(causeOf(error));
        this.#waiting.delete(reject);
        resolve();
      });
    });
  }
}

async function dial({ host, port, tls }: Broker, options: ConnectOptions): Promise<Socket> {
  const address = { host, port, localAddress: options.local };
  if (!tls) return connect(address);
  const [{ connect: connectTls }, cert, key] = await Promise.all([
    import("node:tls"),
    secretIn(options.certFile),
    secretIn(options.keyFile),
  ]);
  return connectTls({ ...address, servername: isIP(host) ? undefined : host, ca: options.ca, cert, key });
}

async function passwordOf({ passwordEnv, passwordFile }: Credentials): Promise<string | undefined> {
  if (passwordEnv === undefined) return (await secretIn(passwordFile))?.replace(/\r?\n$/, "");
  const password = Deno.env.get(passwordEnv);
  if (password === undefined) throw new Error(`the variable ${passwordEnv} is not set (set it, and start again)`);
  return password;
}

async function secretIn(path: string | undefined): Promise<string | undefined> {
  return path && await readFile(path, "utf8").catch(({ code }) => {
    throw new Error(`${path} cannot be read: ${code} (see that it is there, and who owns it)`);
  });
}

function bufferOf(payload: MqttMessage["payload"]): Buffer {
  return typeof payload === "string"
    ? Buffer.from(payload)
    : Buffer.from(payload.buffer, payload.byteOffset, payload.byteLength);
}

function causeOf(error: unknown): string {
  const [message, { code }] = [messageOf(error), error as { code?: unknown }];
  if (SIGN_IN_REFUSALS.includes(code)) return "the broker refused the sign-in (check the user and the password)";
  if (message === "Keepalive timeout") return "the broker fell silent (check the network)";
  if (code !== undefined && /cert|tls|ssl/i.test(`${code} ${message}`)) {
    return `TLS failed: ${message} (check ca_file, cert_file, and the name in the broker's certificate)`;
  }
  return socketCause(error as Error).replace("the device", "the broker");
}
