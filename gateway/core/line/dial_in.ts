import { createServer, type Server, type Socket } from "node:net";
import type { Cancel } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import { keepAccepting } from "../../base/accepting.ts";
import type { Clock } from "../../base/clock.ts";
import type { Log } from "../../base/log.ts";
import type { Channel, ChannelEvents } from "./channel.ts";
import type { FloodGuard } from "./flood_guard.ts";
import { type Endpoint, formatEndpoint } from "./line_url.ts";
import { say } from "./messages.ts";
import { socketCause, watchSocket } from "./tcp.ts";

const RETRY_MS = 1000;
const STRANGER_LOG_MS = 60_000;
const ANYONE = "";

interface Unit {
  events: ChannelEvents;
  guard: FloodGuard;
  hangUp?: () => void;
}

/** One listening port, shared by the lines that name it. A connection goes to the line whose `from` it has. */
export class DialInPort {
  readonly #endpoint: Endpoint;
  readonly #name: string;
  readonly #clock: Clock;
  readonly #log: Log;
  readonly #units = new Map<string, Unit>();
  #server: Server | undefined;
  #cancelRetry: Cancel | undefined;
  #strangerLoggedMs = -Infinity;

  constructor(endpoint: Endpoint, { clock, log }: { clock: Clock; log: Log }) {
    this.#endpoint = endpoint;
    this.#name = formatEndpoint(endpoint);
    this.#clock = clock;
    this.#log = log;
  }

  /** Takes the connections from one address, or those that no other line takes. */
  channel(from: string | undefined, { events, guard }: Omit<Unit, "hangUp">): Channel {
    const unit: Unit = { events, guard };
    this.#units.set(from ?? ANYONE, unit);
    if (!this.#server) this.#listen();
    else if (this.#server.listening) queueMicrotask(() => this.#announce());
    return {
      // Only the unit can make a new connection, and one that it makes replaces the old.
      suspect() {},
      close: () => {
        unit.hangUp?.();
        this.#units.delete(from ?? ANYONE);
        if (this.#units.size > 0) return;
        this.#cancelRetry?.();
        this.#server?.close();
        this.#server = undefined;
      },
    };
  }

  #listen(): void {
    const server = this.#server = keepAccepting(createServer((socket) => this.#accept(socket)));
    server.on("error", (error) => {
      if (server !== this.#server || server.listening) return;
      for (const { events } of this.#units.values()) {
        events.unavailable(say.cannotListen({ endpoint: this.#name, cause: socketCause(error) }));
      }
      this.#cancelRetry = this.#clock.after(RETRY_MS, () => this.#listen());
    });
    server.listen(this.#endpoint.port, this.#endpoint.host, () => this.#announce());
  }

  #announce(): void {
    for (const [from, { events, hangUp }] of this.#units) {
      if (!hangUp) events.unavailable(say.awaitingUnit({ unit: from || say.anyUnit, endpoint: this.#name }));
    }
  }

  #accept(socket: Socket): void {
    const address = socket.remoteAddress?.replace(/^::ffff:/, "") ?? "";
    const unit = this.#units.get(address) ?? this.#units.get(ANYONE);
    if (!unit) return this.#turnAway(socket, address);
    if (unit.guard.restMs > 0) return void socket.on("error", () => {}).destroy();
    if (unit.hangUp) {
      unit.hangUp();
      unit.events.lost(say.dialledAgain({ address }));
    }
    const { opened, bytes, lost, unavailable } = unit.events;
    const closed = (reason: Message): void => {
      unit.hangUp = undefined;
      lost(reason);
      unavailable(say.awaitingAgain({ cause: reason }));
    };
    const events = unit.guard.watch({ opened, bytes, closed });
    const watched = watchSocket(socket, { name: address, events, clock: this.#clock });
    unit.hangUp = watched.close;
    watched.open();
  }

  #turnAway(socket: Socket, address: string): void {
    socket.on("error", () => {}).destroy();
    if (this.#clock.now() - this.#strangerLoggedMs < STRANGER_LOG_MS) return;
    this.#strangerLoggedMs = this.#clock.now();
    this.#log.warn(say.stranger({ address, endpoint: this.#name }));
  }
}
