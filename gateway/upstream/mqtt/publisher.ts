/** All that the leading node does upstream, from when it takes the lead until it loses it or its settings change. */
import type { Stretch } from "../../../data/replica.ts";
import type { Json, SampleColumns } from "../../../data/store.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { MessageError, messageOf } from "../../../messages/error.ts";
import { every } from "../../base/clock.ts";
import type { BacklogView, MqttCounters } from "./api.ts";
import { Backlog, type Outlet, OWED_KEY, SAVE_MS } from "./backlog.ts";
import { isChosen } from "./config.ts";
import type { Connection, MqttMessage } from "./connection.ts";
import { jsonFormat } from "./json_format.ts";
import { type Batch, LiveQueue } from "./live_queue.ts";
import { say } from "./messages.ts";
import { type Claim, Owed } from "./owed.ts";
import { REPLAY_REACH_MS } from "./payloads.ts";
import { ORDERS_KEY, RemoteOrders } from "./remote_orders.ts";
import type { Format, Session, Upstream } from "./session.ts";
import { sparkplugFormat } from "./sparkplug_format.ts";

/** Changes are gathered for this long, so that scans that end together share a message. */
const GATHER_MS = 20;
/** Batches that may await the broker at once. */
const WINDOW = 16;
const TICK_MS = 250;
/** With no samples too, or a kill after a long quiet would owe times that have been purged. */
const IDLE_SAVE_MS = 600_000;
const PURGE_CHECK_MS = 10_000;

interface PublisherOptions extends Upstream {
  /** The latest values whose keys start with `mqtt/`. */
  saved: Record<string, Json>;
  /** Nothing when history is off. */
  store?: { startUtcMs: number; purged(stretch: Stretch): void };
}

/** A connection whose session takes samples. */
interface Link {
  connection: Connection;
  session: Session;
  unanswered: number;
  isDraining: boolean;
  /** From when on this session will have sent every sample. Nothing once it has said so. */
  wholeSinceMs?: number;
  /** The backlog, waiting for the live queue to empty. */
  onIdle?(): void;
}

export class Publisher {
  readonly #options: PublisherOptions;
  readonly #format: Format;
  readonly #owed = new Owed();
  readonly #queue: LiveQueue;
  readonly #backlog: Backlog | undefined;
  readonly #orders: RemoteOrders;
  readonly #cancels: Cancel[];
  readonly #counts = { live: 0, connections: 0 };
  #session: Session | undefined;
  #link: Link | undefined;
  #planned: Cancel | undefined;
  #saveAtMs = 0;
  #isSaving = false;

  constructor(options: PublisherOptions) {
    const { core, config, site, saved, store } = this.#options = options;
    const shared = { owed: this.#owed, isChosen: (name: string) => isChosen(name, config) };
    this.#format = config.format === "json" ? jsonFormat(site) : sparkplugFormat(options, saved);
    this.#queue = new LiveQueue(core.tags, shared);
    this.#orders = new RemoteOrders(options, saved[ORDERS_KEY]);
    this.#backlog = store &&
      new Backlog({ ...shared, ...store, core, rate: config.backlogRate, saved: saved[OWED_KEY] });
    this.#cancels = [
      core.tags.subscribe((ids, utcMs) => {
        if (!this.#queue.take(ids, utcMs)) return;
        this.#saveWithin(SAVE_MS);
        this.#pumpIn(GATHER_MS);
      }),
      every(core.clock, TICK_MS, () => this.#tick()),
      every(core.clock, PURGE_CHECK_MS, () => this.#link || this.#backlog?.checkPurge()),
    ];
  }

  get isPublishing(): boolean {
    return this.#link !== undefined;
  }

  counters(): MqttCounters {
    const [replayed, { overflowed }] = [this.#backlog?.replayed ?? 0, this.#queue];
    return { ...this.#counts, replayed, overflowed, orders: this.#orders.count };
  }

  backlog(): BacklogView | undefined {
    const stretches = this.#owed.backlog();
    return this.#backlog && {
      owedMs: stretches.reduce((sum, [fromMs, toMs]) => sum + toMs - fromMs, 0),
      stretches: stretches.length,
      oldest: stretches[0] && new Date(stretches[0][0]).toISOString(),
    };
  }

  /** Samples of these times have come into the history, and were not live. */
  owe(stretch: Stretch): void {
    this.#owed.add(stretch);
    this.saveSoon();
  }

  saveSoon(): void {
    this.#saveWithin(0);
  }

  will(): Promise<MqttMessage> {
    return this.#format.will();
  }

  async use(connection: Connection): Promise<void> {
    this.#counts.connections++;
    const ready = (): void => {
      if (!connection.isOpen || this.#link) return;
      // An older stretch does not vouch for what was settled after it.
      const wholeSinceMs = Math.max(this.#owed.nextMs ?? this.#queue.quietSinceMs, this.#owed.settledUntilMs);
      this.#link = { connection, session, unanswered: 0, isDraining: false, wholeSinceMs };
      this.#queue.open({ restate: !this.#format.statesValues });
      this.#pumpIn(0);
    };
    const cut = (): number => this.#queue.cut();
    const options = { ...this.#options, orders: this.#orders, ready, cut, replay: this.#replay.bind(this) };
    const session = this.#session = this.#format.open(connection, options);
    connection.ended.then(() => {
      this.#unlink();
      this.#queue.shut();
      this.#owed.giveAllBack();
    });
    await session.start();
  }

  applied(): void {
    this.#link?.session.applied();
  }

  async farewell(): Promise<void> {
    this.#unlink();
    await this.#session?.farewell();
  }

  /** What a save would store now. Nothing when history is off. */
  owedNow(): Json | undefined {
    return this.#backlog?.saved();
  }

  /** Call it once the connection has ended. It stops at once, and resolves when what is owed has been saved. */
  async close(): Promise<void> {
    for (const cancel of [...this.#cancels, this.#planned]) cancel?.();
    await this.#backlog?.save();
  }

  #unlink(): void {
    this.#link?.onIdle?.();
    this.#link = undefined;
  }

  #replay(sinceMs: number): boolean {
    const agoMs = this.#options.core.clock.utc() - sinceMs;
    if (!this.#link || !this.#backlog || !(agoMs >= 0 && agoMs <= 2 * REPLAY_REACH_MS)) return false;
    this.#link.wholeSinceMs = this.#backlog.oweSince(sinceMs);
    return true;
  }

  #pumpIn(ms: number): void {
    if (this.#link) this.#planned ??= this.#options.core.clock.after(ms, () => this.#pump());
  }

  /** Sends one batch in each turn of the event loop. */
  #pump(): void {
    this.#planned = undefined;
    const link = this.#link;
    if (!link || link.unanswered >= WINDOW) return;
    const batch = this.#queue.next();
    if (batch) void this.#send(batch, link);
    if (this.#queue.isEmpty) link.onIdle?.();
    else this.#pumpIn(0);
  }

  async #send({ samples, serial, claim }: Batch, link: Link): Promise<void> {
    link.unanswered++;
    try {
      await link.session.send(samples, serial);
    } catch (error) {
      return link.connection.drop(messageOf(error));
    }
    this.#counts.live += samples.tags.length;
    if (claim) this.#sent(claim);
    if (link.unanswered-- === WINDOW) this.#pumpIn(0);
  }

  #sent(claim: Claim): void {
    if (this.#format.acknowledged) this.#owed.settle(claim);
    else claim.sentMs = this.#options.core.clock.now();
    this.#saveWithin(SAVE_MS);
  }

  #saveWithin(ms: number): void {
    this.#saveAtMs = Math.min(this.#saveAtMs, this.#options.core.clock.now() + ms);
  }

  async #save(backlog: Backlog): Promise<void> {
    this.#saveAtMs = this.#options.core.clock.now() + IDLE_SAVE_MS;
    this.#isSaving = true;
    if (!await backlog.save()) this.#saveWithin(SAVE_MS);
    this.#isSaving = false;
  }

  #tick(): void {
    const { core: { clock }, config } = this.#options;
    const [link, backlog] = [this.#link, this.#backlog];
    if (link && this.#owed.settleSent(link.connection.heardMs - 2 * config.keepAliveMs)) this.#saveWithin(SAVE_MS);
    if (!backlog) return this.#owed.forget([-Infinity, Infinity]);
    backlog.watchHistory();
    if (!this.#isSaving && clock.now() >= this.#saveAtMs) void this.#save(backlog);
    if (!link || link.isDraining) return;
    if (this.#owed.nextMs === undefined) {
      if (link.wholeSinceMs !== undefined) link.session.replayed?.(Math.max(link.wholeSinceMs, backlog.wholeSinceMs));
      link.wholeSinceMs = undefined;
      return;
    }
    link.isDraining = true;
    backlog.drain(this.#outletOf(link)).then(() => {
      link.isDraining = false;
      link.session.caughtUp?.();
    });
  }

  #outletOf(link: Link): Outlet {
    const isOpen = (): boolean => this.#link === link && link.connection.isOpen;
    return {
      get isOpen(): boolean {
        return isOpen();
      },
      ended: link.connection.ended,
      turn: () => new Promise((resolve) => isOpen() && !this.#queue.isEmpty ? link.onIdle = resolve : resolve()),
      send: (samples: SampleColumns) =>
        isOpen() ? link.session.send(samples) : Promise.reject(new MessageError(say.ended)),
      sent: (claim) => this.#sent(claim),
    };
  }
}
