import { isDeepStrictEqual } from "node:util";
import type { Merged } from "../../../data/replica.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import type { Message } from "../../../messages/message.ts";
import { messageIn, worded } from "../../../messages/worded.ts";
import { every } from "../../base/clock.ts";
import { letScansRun } from "../../base/slices.ts";
import type { Core, Feature } from "../../core/feature.ts";
import { standbyRefusal } from "../../core/orders.ts";
import type { TagSource } from "../../core/sources.ts";
import type { CheckedResult } from "../../core/views/views.ts";
import type { BrokerConfig, CabinetsSite, RemoteCabinetView } from "./api.ts";
import { BrokerLink } from "./broker_link.ts";
import { type BrokerNews, BrokerWatch } from "./broker_watch.ts";
import { RemoteCabinet } from "./cabinet.ts";
import { type Book, OWNER_PREFIX } from "./cabinet_alarms.ts";
import { CabinetOrders } from "./cabinet_orders.ts";
import { CabinetStore } from "./cabinet_store.ts";
import { LostCabinets } from "./lost_cabinets.ts";
import { say } from "./messages.ts";
import { asDevice, cabinetView } from "./views.ts";

const TICK_MS = 100;
/** Each alarm that is acknowledged gets an entry of its own as well. */
const MAX_JOURNALLED_ALARMS = 10;

interface RemoteCabinetsOptions {
  book: Book;
  /** `mayWrite` is whether this node of a pair holds the right to write at this instant. */
  duty: BrokerNews & { mayWrite(): boolean };
}

/**
 * The devices whose driver is `sparkplug`. The leading node follows them on their brokers. A standby takes their tags'
 * names from what the other node saves, and their values as it does every tag's.
 */
export class RemoteCabinets implements Feature<CabinetsSite> {
  readonly source: TagSource<CabinetsSite>;
  readonly #core: Core;
  readonly #options: RemoteCabinetsOptions;
  readonly #store: CabinetStore;
  readonly #links = new Map<string, BrokerLink>();
  readonly #watch: BrokerWatch;
  /** In the site file's order. */
  #cabinets = new Map<string, RemoteCabinet>();
  /** Those that this node has followed since it took the lead. */
  #led = new WeakSet<RemoteCabinet>();
  #stopTicks: Cancel | undefined;
  #saving: Promise<void> | undefined;
  #goneRevisions = 0;

  constructor(core: Core, options: RemoteCabinetsOptions) {
    this.#core = core;
    this.#options = options;
    this.#store = new CabinetStore(core);
    this.#watch = new BrokerWatch(core, { links: this.#links, news: options.duty });
    const revision = (): number =>
      this.#cabinets.values().reduce((sum, { tags }) => sum + tags.revision, this.#goneRevisions);
    this.source = {
      declared: false,
      get revision(): number {
        return revision();
      },
      release: (site) => Promise.resolve(this.#release(site)),
      names: () => this.#cabinets.keys(),
      device: (name) => this.#device(name),
      views: () =>
        [...this.#cabinets].map(([name, { config: { timeoutMs } }]) =>
          asDevice(this.view(name)!, { timeoutMs, commands: this.#device(name)!.commandViews() })
        ),
    };
  }

  restore(): Promise<void> {
    return this.#store.restore();
  }

  #release({ cabinets = [] }: CabinetsSite): void {
    const wanted = new Map(cabinets.map((config) => [config.name, config]));
    const going = [...this.#cabinets.values()].filter(({ config: { name, group, node } }) =>
      wanted.get(name)?.group !== group || wanted.get(name)?.node !== node
    );
    for (const cabinet of going) this.#cabinets.delete(cabinet.config.name);
    this.#share();
    for (const cabinet of going) {
      cabinet.deaf(say.removed);
      cabinet.tags.keepOnly(() => false);
      this.#goneRevisions += cabinet.tags.revision;
    }
    if (!this.#stopTicks) return;
    for (const { alarms } of going) alarms.take({ all: true, alarms: [] });
    for (const { config } of going) this.#store.forget(config.name);
  }

  async apply({ cabinets: configs = [] }: CabinetsSite): Promise<void> {
    const cabinets = new Map<string, RemoteCabinet>();
    for (const config of configs) {
      const old = this.#cabinets.get(config.name);
      const cabinet = old ?? new RemoteCabinet(config, { ...this.#core, book: this.#options.book });
      cabinets.set(config.name, cabinet);
      if (old) continue;
      this.#store.load(cabinet);
      if (cabinet.tags.revision > 0) await letScansRun();
    }
    for (const config of configs) cabinets.get(config.name)!.configure(config);
    this.#cabinets = cabinets;
    await this.#watch.follow([...this.#brokers().values()]);
  }

  async activate(): Promise<void> {
    const { clock } = this.#core;
    const { book } = this.#options;
    const led = this.#led;
    for (const cabinet of this.#cabinets.values().filter((cabinet) => !led.has(cabinet))) {
      const saved = this.#store.values(cabinet);
      // After a takeover the tags still show the other node's values, which are newer.
      cabinet.tags.restoreValues(this.view(cabinet.config.name)!.tags.good > 0 ? [] : saved);
      cabinet.deaf(say.unborn);
      led.add(cabinet);
    }
    void this.#watch.stopProbing();
    const brokers = this.#brokers();
    for (const [url, link] of this.#links) {
      if (isDeepStrictEqual(link.config, brokers.get(url))) continue;
      this.#links.delete(url);
      await link.close();
      if (led !== this.#led) return;
    }
    for (const [url, broker] of brokers) this.#links.getOrInsertComputed(url, () => new BrokerLink(broker, this.#core));
    this.#share();
    // The alarms of a cabinet that left the site while this node was stopped.
    for (const record of [...book.standing.values()]) {
      if (record.owner.startsWith(OWNER_PREFIX) && !this.#ownerOf(record)) book.owner(record.owner).clear(record);
    }
    const lost = new LostCabinets(clock, book.owner("cabinets"));
    this.#stopTicks?.();
    this.#stopTicks = brokers.size > 0 ? every(clock, TICK_MS, () => this.#tick(lost)) : undefined;
    lost.check(this.#cabinets, this.#links);
  }

  async deactivate(): Promise<void> {
    if (!this.#stopTicks) return;
    this.#stopTicks();
    [this.#stopTicks, this.#led] = [undefined, new WeakSet()];
    const closing = [...this.#links.values()].map((link) => link.close());
    this.#links.clear();
    for (const cabinet of this.#cabinets.values()) cabinet.deaf(say.notFollowed);
    for (const cabinet of this.#cabinets.values()) {
      closing.push(this.#store.save(cabinet));
      await letScansRun();
    }
    await Promise.all([...closing, this.#saving]);
  }

  merged(merged: Merged): void {
    for (const cabinet of [...this.#store.merged(merged)].flatMap((name) => this.#cabinets.get(name) ?? [])) {
      if (this.#stopTicks) this.#store.distrust(cabinet);
      else this.#store.load(cabinet);
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.#watch.follow([]), this.deactivate()]);
  }

  views(): RemoteCabinetView[] {
    return [...this.#cabinets.keys()].map((name) => this.view(name)!);
  }

  view(name: string): RemoteCabinetView | undefined {
    const { tags: table, pair } = this.#core;
    const { peer } = pair.status();
    const isFollowed = this.#stopTicks !== undefined || (peer?.heard && peer.role === "active");
    const cabinet = this.#cabinets.get(name);
    return cabinet &&
      cabinetView(cabinet, { table, doubt: isFollowed ? undefined : say.nobodyFollows });
  }

  /** Has cabinets acknowledge alarms of theirs. Gives the first outcome that is not `done`, if any. */
  async acknowledge({ ids, user, comment }: { ids: string[]; user: string; comment?: string }): Promise<CheckedResult> {
    const { pair, carryOut } = this.#core;
    if (!pair.leading) return standbyRefusal(pair);
    const results = await Promise.all([...Map.groupBy(ids, (id) => this.ofAlarm(id))].map(async ([key, ids]) => {
      const cabinet = key === undefined ? undefined : this.#device(key);
      if (!cabinet) return { outcome: "done" } as const;
      const refusal = cabinet.refusal("acknowledge");
      if (refusal) return refusal;
      const data = { command: "acknowledge", alarms: ids.slice(0, MAX_JOURNALLED_ALARMS).join(" "), count: ids.length };
      const order = { kind: "command", key: key!, user, data };
      const result = await carryOut(order, () => cabinet.acknowledge(ids, { user, comment }));
      const cause = messageIn(result, "error");
      return { ...result, ...worded("error", cause && say.at({ cabinet: key!, cause })) };
    }));
    return results.find(({ outcome }) => outcome !== "done") ?? { outcome: "done" };
  }

  #device(name: string): CabinetOrders | undefined {
    const { clock, devices } = this.#core;
    const cabinet = this.#cabinets.get(name);
    const veto = (): Message | undefined =>
      devices.veto() ?? (this.#options.duty.mayWrite() ? undefined : say.unsureOfRole);
    return cabinet && new CabinetOrders(cabinet, { clock, veto, link: this.#links.get(cabinet.config.broker.url) });
  }

  /** The name of the cabinet that an alarm comes from. Nothing for one of this node's own. */
  ofAlarm(id: string): string | undefined {
    const record = this.#options.book.standing.get(id);
    return record && this.#ownerOf(record)?.config.name;
  }

  #ownerOf({ owner }: { owner: string }): RemoteCabinet | undefined {
    return owner.startsWith(OWNER_PREFIX) ? this.#cabinets.get(owner.slice(OWNER_PREFIX.length)) : undefined;
  }

  #brokers(): Map<string, BrokerConfig> {
    return new Map(this.#cabinets.values().map(({ config }) => [config.broker.url, config.broker]));
  }

  #share(): void {
    const byBroker = Map.groupBy(this.#cabinets.values(), ({ config }) => config.broker.url);
    for (const [url, link] of this.#links) link.follow(byBroker.get(url)?.filter((it) => this.#led.has(it)) ?? []);
  }

  #tick(lost: LostCabinets): void {
    for (const cabinet of this.#cabinets.values()) cabinet.tick();
    for (const link of this.#links.values()) link.tick();
    lost.check(this.#cabinets, this.#links);
    const due = !this.#saving && this.#cabinets.values().find((it) => this.#led.has(it) && this.#store.isDue(it));
    if (due) this.#saving = this.#store.save(due).then(() => this.#saving = undefined);
  }
}
