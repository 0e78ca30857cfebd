import { BlockList, createServer, isIPv6, type Server, type Socket } from "node:net";
import type { Message } from "../../../messages/message.ts";
import { AcceptQueue, keepAccepting } from "../../base/accepting.ts";
import type { Log } from "../../base/log.ts";
import { type Endpoint, formatEndpoint } from "../../core/line/line_url.ts";
import { socketCause } from "../../core/line/tcp.ts";
import { os } from "../../os/os.ts";
import type { ModbusServerConfig } from "./api.ts";
import { Client, type Service } from "./client.ts";
import { say } from "./messages.ts";

/** At the limit, a client that has been silent this long makes way: its cable may have been pulled. */
const SILENT_MS = 10_000;
/** A silent connection is closed: soon if it has never asked anything. */
const UNUSED_MS = 30_000;
const IDLE_MS = 600_000;
const TELL_MS = 60_000;

type Rules = Pick<ModbusServerConfig, "clients" | "maxClients">;

const familyOf = (address: string): "ipv4" | "ipv6" => isIPv6(address) ? "ipv6" : "ipv4";

/** The listening sockets, and who may come in. */
export class Listener {
  readonly clients = new Set<Client>();
  readonly #service: Service;
  readonly #log: Log;
  readonly #queue: AcceptQueue;
  readonly #servers = new Map<string, Server>();
  readonly #problems = new Map<string, Message>();
  #allowed: BlockList | undefined;
  #maxClients = 0;
  #toldMs = -Infinity;

  constructor(service: Service, log: Log) {
    this.#service = service;
    this.#log = log;
    this.#queue = new AcceptQueue(service.clock, os.processes.openFiles);
  }

  get listening(): string[] {
    return [...this.#servers.values()].flatMap((server) => {
      const at = server.address();
      return at && typeof at === "object" ? [formatEndpoint({ host: at.address, port: at.port })] : [];
    });
  }

  get problems(): Message[] {
    return [...this.#problems.values()];
  }

  /** Clients that are still allowed stay connected. */
  admit({ clients, maxClients }: Rules): void {
    this.#maxClients = maxClients;
    this.#allowed = clients && new BlockList();
    for (const { address, bits } of clients ?? []) this.#allowed!.addSubnet(address, bits, familyOf(address));
    const staying = [...this.clients].filter(({ view }) => this.#allows(view.address)).slice(0, maxClients);
    for (const client of this.clients) if (!staying.includes(client)) client.close();
  }

  /** Listens at these alone. Call it again to retry those that failed. Never rejects. */
  async listen(endpoints: readonly Endpoint[]): Promise<void> {
    const wanted = new Map(endpoints.map((endpoint) => [formatEndpoint(endpoint), endpoint]));
    for (const name of [...this.#servers.keys(), ...this.#problems.keys()].filter((name) => !wanted.has(name))) {
      this.#servers.get(name)?.close();
      this.#servers.delete(name);
      this.#problems.delete(name);
    }
    for (const [name, { host, port }] of wanted) {
      if (this.#servers.has(name)) continue;
      const server = keepAccepting(createServer((socket) => this.#accept(socket)), this.#queue);
      this.#servers.set(name, server);
      await new Promise<void>((resolve) => {
        server.on("error", (error) => {
          server.close();
          if (this.#servers.get(name) === server) this.#servers.delete(name);
          this.#problems.set(name, say.cannotListen({ endpoint: name, cause: socketCause(error) }));
          resolve();
        });
        server.listen({ host, port }, () => {
          this.#problems.delete(name);
          resolve();
        });
      });
    }
  }

  closeIdle(): void {
    const nowMs = this.#service.clock.now();
    for (const client of this.clients) {
      if (nowMs - client.heardMs > (client.view.requests > 0 ? IDLE_MS : UNUSED_MS)) client.close();
    }
  }

  #allows(address: string): boolean {
    return address !== "" && (this.#allowed?.check(address, familyOf(address)) ?? true);
  }

  #accept(socket: Socket): void {
    const [service, ageMs] = [this.#service, this.#queue.accepted()];
    socket.on("error", () => socket.destroy());
    const address = (socket.remoteAddress ?? "").replace(/^::ffff:(?=\d+\.)|%.*/g, "");
    if (!this.#allows(address)) return this.#refuse(socket, say.unlisted({ address }));
    if (this.clients.size >= this.#maxClients) {
      const [quietest] = [...this.clients].sort((a, b) => a.heardMs - b.heardMs);
      if (!quietest || service.clock.now() - quietest.heardMs < SILENT_MS) {
        return this.#refuse(socket, say.tooManyClients({ address, count: this.#maxClients }));
      }
      quietest.close();
      this.clients.delete(quietest);
    }
    const client = new Client(socket, { address, service, ageMs });
    this.clients.add(client);
    socket.on("close", () => this.clients.delete(client));
  }

  #refuse(socket: Socket, why: Message): void {
    const { clock, counters } = this.#service;
    socket.destroy();
    counters.refused++;
    if (clock.now() - this.#toldMs < TELL_MS) return;
    this.#toldMs = clock.now();
    this.#log.warn(say.logged({ cause: why }));
  }
}
