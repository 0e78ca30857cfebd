import { messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { growingDelayMs } from "../../base/backoff.ts";
import { type Clock, within } from "../../base/clock.ts";
import type { Broker } from "./config.ts";
import { Connection, type ConnectOptions } from "./connection.ts";
import { say } from "./messages.ts";

export const LONGEST_RETRY_MS = 2000;
/** How long a deliberate end waits for the broker. */
const FAREWELL_MS = 1000;

interface DiallerOptions {
  clock: Clock;
  brokers: Broker[];
  optionsFor(broker: Broker): Omit<ConnectOptions, "clock" | "signal">;
  /** Works on a connection. If it throws, the connection is dropped. */
  use(connection: Connection): void | Promise<void>;
  /** Told when a connection is made or lost, and when an attempt fails. */
  changed(): void;
}

/** Keeps one connection, trying the brokers in turn. */
export class Dialler {
  connection: Connection | undefined;
  broker: Broker;
  /** Why there is no connection. */
  reason: Message = say.connecting;
  /** When the connection was made or lost. */
  since: { nowMs: number; utcMs: number };
  /** Attempts that have failed since then. */
  failures = 0;
  readonly #options: DiallerOptions;
  readonly #stop = new AbortController();
  readonly #running: Promise<void>;
  #wake: (() => void) | undefined;

  constructor(options: DiallerOptions) {
    this.#options = options;
    this.broker = options.brokers[0]!;
    this.since = { nowMs: options.clock.now(), utcMs: options.clock.utc() };
    this.#running = this.#run();
  }

  /** `farewell` is what to say first on a connection that is open. */
  async close(farewell: () => Promise<void> | undefined): Promise<void> {
    this.#stop.abort();
    this.#wake?.();
    const { connection } = this;
    if (connection) {
      const leaving = Promise.resolve(farewell()).then(() => connection.leave(say.stopped));
      await within(leaving, { clock: this.#options.clock, limitMs: FAREWELL_MS });
      connection.drop(say.stopped);
    }
    await this.#running;
  }

  async #run(): Promise<void> {
    const { clock, brokers, optionsFor, changed } = this.#options;
    const { signal } = this.#stop;
    for (let turn = 0, tries = 1; !signal.aborted; turn++, tries++) {
      const broker = brokers[turn % brokers.length]!;
      try {
        const connection = await Connection.open(broker, { ...optionsFor(broker), clock, signal });
        if (signal.aborted) return connection.drop(say.stopped);
        this.broker = broker;
        // One that ends at once, as when two clients share an id, is no reason to hurry.
        if (await this.#hold(connection) > LONGEST_RETRY_MS) tries = 1;
      } catch (error) {
        [this.broker, this.reason] = [broker, messageOf(error)];
        this.failures++;
      }
      if (signal.aborted) return;
      changed();
      const pause = new Promise<void>((resolve) => this.#wake = resolve);
      await within(pause, { clock, limitMs: growingDelayMs(Math.ceil(tries / brokers.length), LONGEST_RETRY_MS) });
    }
  }

  /** Gives how long the connection lasted. */
  async #hold(connection: Connection): Promise<number> {
    const { clock, use, changed } = this.#options;
    const { nowMs } = this.since = { nowMs: clock.now(), utcMs: clock.utc() };
    [this.connection, this.failures] = [connection, 0];
    changed();
    Promise.try(use, connection).catch((error) => connection.drop(messageOf(error)));
    this.reason = await connection.ended;
    this.connection = undefined;
    this.since = { nowMs: clock.now(), utcMs: clock.utc() };
    return this.since.nowMs - nowMs;
  }
}
