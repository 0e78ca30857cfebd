import type { Cancel } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import { type Clock, every } from "../../base/clock.ts";
import type { Log } from "../../base/log.ts";
import type { PairApi, PairNode, Path } from "../pair/api.ts";
import type { Dropped } from "./api.ts";
import { Connection } from "./connection.ts";
import { say } from "./messages.ts";
import type { Network, Wire } from "./network.ts";
import type { Messages, Talk } from "./wire.ts";

const PREFERRED: readonly Path[] = ["sync", "a", "b"];
const BEAT_MS = 100;
const GREETING_LIMIT_MS = 1500;
const SILENCE_LIMIT_MS = 4000;
/** A path on which the link failed is left alone for this long, and for longer while another one serves. */
const RETRY_MS = { down: 250, up: 5000 };
const LISTEN_RETRY_MS = 1000;
const MAX_UNPROVEN = 8;

interface LinkOptions {
  clock: Clock;
  log: Log;
  network: Network;
  pair: Pick<PairApi, "config" | "status" | "subscribe">;
}

/** The one connection between the nodes. The first listed dials, on the best path that has heartbeats. */
export class Link implements Talk {
  readonly dropped: Dropped = { forged: 0, cut: 0, foreign: 0, malformed: 0, overflowed: 0 };
  /** Why the last connection ended, or none can be made. */
  trouble: Message | undefined;
  readonly #options: LinkOptions;
  readonly #own: PairNode;
  readonly #peer: PairNode;
  readonly #takers = new Map<string, (fields: never, bytes: Uint8Array) => void>();
  readonly #listeners: (() => void)[] = [];
  readonly #unproven = new Set<Connection>();
  readonly #failedMs = new Map<Path, number>();
  readonly #cancels = new Map<string, Cancel>();
  #current: { connection: Connection; path: Path } | undefined;
  #lastHeardMs = -Infinity;

  constructor(options: LinkOptions) {
    this.#options = options;
    const { nodes } = options.pair.config!;
    const index = nodes.findIndex(({ name }) => name === options.pair.status().node);
    [this.#own, this.#peer] = [nodes[index]!, nodes[1 - index]!];
  }

  get up(): boolean {
    return this.#current !== undefined;
  }

  get path(): Path | undefined {
    return this.#current?.path;
  }

  get heardMs(): number {
    return this.#current?.connection.heardMs ?? this.#lastHeardMs;
  }

  get skewMs(): number {
    return this.#current?.connection.skewMs ?? 0;
  }

  start(): void {
    const { clock, pair } = this.#options;
    this.#cancels.set("beats", every(clock, BEAT_MS, () => this.#tick()));
    if (this.#dials) this.#cancels.set("paths", pair.subscribe(() => this.#dial()));
    else for (const path of PREFERRED) if (this.#own[path]) this.#listen(path);
  }

  send<K extends keyof Messages>(kind: K, fields: Messages[K], bytes?: Uint8Array): void {
    this.#current?.connection.send({ ...fields, kind }, bytes);
  }

  on<K extends keyof Messages>(kind: K, take: (fields: Messages[K], bytes: Uint8Array) => void): void {
    this.#takers.set(kind, take);
  }

  onChange(listener: () => void): void {
    this.#listeners.push(listener);
  }

  close(): void {
    for (const cancel of this.#cancels.values()) cancel();
    const connections = [...this.#unproven, this.#current?.connection];
    this.#current = undefined;
    for (const connection of connections) connection?.close(say.stopping);
  }

  get #dials(): boolean {
    return this.#own === this.#options.pair.config!.nodes[0];
  }

  #tick(): void {
    const nowMs = this.#options.clock.now();
    for (const connection of this.#unproven) {
      if (nowMs - connection.heardMs > GREETING_LIMIT_MS) connection.close(say.unanswered);
    }
    if (nowMs - this.heardMs > SILENCE_LIMIT_MS) this.#current?.connection.close(say.silent);
    this.#current?.connection.beat();
    if (this.#dials) this.#dial();
  }

  /** The old connection serves until the new one is proven. */
  #dial(): void {
    const { clock, network, pair } = this.#options;
    if (this.#unproven.size > 0) return;
    const { paths } = pair.status();
    const serves = this.path !== undefined && paths[this.path] === "up";
    const failedMs = (path: Path): number => this.#failedMs.get(path) ?? -Infinity;
    const candidates = PREFERRED.slice(0, serves ? PREFERRED.indexOf(this.path!) : undefined)
      .filter((path) => paths[path] === "up" && clock.now() - failedMs(path) > RETRY_MS[serves ? "up" : "down"]);
    // Heartbeats may pass where a firewall stops TCP, so each path has its turn.
    const path = candidates.find((path) => clock.now() - failedMs(path) > RETRY_MS.up) ??
      candidates.sort((a, b) => failedMs(a) - failedMs(b))[0];
    if (path) {
      this.#greet(network.dial({ from: this.#own[path]!, to: this.#peer[path]!, port: pair.config!.port }), path);
    }
  }

  #listen(path: Path): void {
    const { clock, network, pair } = this.#options;
    const at = { address: this.#own[path]!, port: pair.config!.port };
    const stop = network.listen(at, {
      accept: (wire, from) => {
        if (PREFERRED.some((path) => this.#peer[path] === from)) return this.#greet(wire, path);
        this.dropped.foreign++;
        wire.close();
      },
      failed: (reason) => {
        stop();
        this.trouble = say.cannotListen({ ...at, cause: reason });
        this.#cancels.set(path, clock.after(LISTEN_RETRY_MS, () => this.#listen(path)));
      },
    });
    this.#cancels.set(path, stop);
  }

  #greet(wire: Wire, path: Path): void {
    const { clock, log, pair } = this.#options;
    if (this.#unproven.size >= MAX_UNPROVEN) this.#unproven.values().next().value!.close(say.keyless, "foreign");
    const connection: Connection = new Connection(wire, {
      clock,
      key: pair.config!.key,
      names: [this.#own.name, this.#peer.name],
      dropped: this.dropped,
      proven: () => {
        const old = this.#current;
        this.#unproven.delete(connection);
        this.trouble = undefined;
        log.info(say.linked({ node: this.#peer.name, path }));
        this.#current = { connection, path };
        old?.connection.close(say.moved);
        this.#announce();
      },
      take: (message, bytes) => this.#takers.get(message.kind)?.(message as never, bytes),
      closed: (reason) => {
        const wasCurrent = connection === this.#current?.connection;
        if (!this.#unproven.delete(connection) && !wasCurrent) return;
        this.#failedMs.set(path, clock.now());
        this.trouble = say.connectionEnded({ path, cause: reason });
        if (!wasCurrent) return;
        [this.#current, this.#lastHeardMs] = [undefined, connection.heardMs];
        log.info(say.unlinked({ node: this.#peer.name, cause: reason }));
        this.#announce();
      },
    });
    this.#unproven.add(connection);
  }

  #announce(): void {
    for (const listener of this.#listeners) listener();
  }
}
