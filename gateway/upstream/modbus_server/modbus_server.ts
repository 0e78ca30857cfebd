import type { Merged } from "../../../data/replica.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { type Message, sameMessage } from "../../../messages/message.ts";
import { worded, wordedList } from "../../../messages/worded.ts";
import type { AlarmsApi } from "../../alarms/api.ts";
import { every } from "../../base/clock.ts";
import { WorkQueue } from "../../base/work_queue.ts";
import type { Core, Feature } from "../../core/feature.ts";
import { type JournalKinds, touches } from "../../core/journal.ts";
import { type Metric, metric } from "../../core/metrics.ts";
import { briefView } from "../../core/scan/device_views.ts";
import type { Renaming } from "../../core/tags/rename.ts";
import type { ReplicationApi } from "../../redundancy/replication/api.ts";
import type { ModbusServerConfig, ModbusServerSite, ModbusServerView, ServerCounters } from "./api.ts";
import { EXCEPTIONS } from "./exceptions.ts";
import { Listener } from "./listener.ts";
import { MapKeeper } from "./map_keeper.ts";
import { say } from "./messages.ts";
import { answerRead, answerWrite } from "./requests.ts";
import type { ServedMap } from "./served_map.ts";
import { MAP_KIND } from "./stored_map.ts";

const RETRY_MS = 2000;
const MOST_PROBLEMS = 20;
const TROUBLE = { source: "system.modbus_server", kind: "fault" };

/** Serves the tags over Modbus TCP. Both nodes of a pair serve the journal's map, and only the active one changes it. */
export class ModbusServer implements Feature<ModbusServerSite> {
  readonly kinds: JournalKinds = { own: { [MAP_KIND]: { shown: "audit" } } };
  readonly #core: Core;
  readonly #alarms: AlarmsApi;
  readonly #keeper: MapKeeper;
  readonly #listener: Listener;
  readonly #counters: ServerCounters = { requests: 0, exceptions: 0, writes: 0, refused: 0, dropped: 0 };
  #config: ModbusServerConfig | undefined;
  /** Those of the next site. */
  #renames: Renaming["renames"][] = [];
  #leading = false;
  #told: Message | undefined;
  #stop: Cancel | undefined;
  readonly #queue = new WorkQueue();

  constructor(core: Core, { alarms, replication }: { alarms: AlarmsApi; replication: Pick<ReplicationApi, "shown"> }) {
    this.#core = core;
    this.#alarms = alarms;
    const isUp = (name: string): boolean => {
      const device = core.devices.devices.get(name);
      return !!device && replication.shown(briefView(device)).state === "up";
    };
    this.#keeper = new MapKeeper(core, { sources: { ...core, alarms, isUp }, changed: () => this.#tell() });
    this.#listener = new Listener({
      clock: core.clock,
      freezes: core.freezes,
      counters: this.#counters,
      read: (message) => {
        core.tags.catchUp();
        return this.map ? answerRead(message, this.map) : EXCEPTIONS.busy;
      },
      write: (message, { address, deadline }) =>
        this.map && this.#config?.writes
          ? answerWrite(message, { map: this.map, core, user: `modbus ${address}`, deadline })
          : Promise.resolve(EXCEPTIONS.function),
    }, core.log);
  }

  get map(): ServedMap | undefined {
    return this.#keeper.map;
  }

  async apply({ modbusServer }: ModbusServerSite): Promise<void> {
    this.#config = modbusServer;
    this.#keeper.configure(modbusServer, this.#renames.splice(0));
    this.#listener.admit(modbusServer ?? { maxClients: 0 });
    this.#stop?.();
    this.#stop = modbusServer && every(this.#core.clock, RETRY_MS, () => this.#check());
    if (!this.#leading) await this.#keeper.update();
    await this.#listen();
  }

  async activate(): Promise<void> {
    this.#leading = true;
    this.#keeper.lead();
    await this.#keeper.update();
  }

  deactivate(): void {
    this.#leading = false;
    this.#keeper.follow();
  }

  async merged(merged: Merged): Promise<void> {
    if (!touches(merged, MAP_KIND)) return;
    this.#keeper.outdate();
    await this.#keeper.update();
  }

  metrics(): Metric[] {
    const { clients, counters } = this.view() ?? {};
    return [
      metric("modbus_server_clients", "Connected clients.", clients?.length),
      metric("modbus_server_requests_total", "Requests of clients.", counters?.requests),
      metric("modbus_server_exceptions_total", "Exceptions answered.", counters?.exceptions),
    ];
  }

  supportStatus(): object {
    return { modbusServer: this.view() };
  }

  async close(): Promise<void> {
    this.deactivate();
    await this.apply({});
  }

  /** Has the addresses follow at the next `apply`. */
  rename({ renames }: Renaming): void {
    if (this.#config) this.#renames.push(renames);
  }

  /** Lets retired addresses be assigned again. Gives why not. */
  async release(user: string): Promise<Message | undefined> {
    if (!this.#leading) return say.notActive;
    await this.#keeper.release(user);
    return this.#keeper.failure;
  }

  view(): ModbusServerView | undefined {
    if (!this.#config) return undefined;
    const { writes, notGood, maxClients } = this.#config;
    const slots = this.map?.slots ?? [];
    const retired = slots.reduce((count, { retired }) => count + Number(!!retired), 0);
    return {
      writes,
      notGood,
      maxClients,
      listening: this.#listener.listening,
      clients: [...this.#listener.clients].map(({ view }) => ({ ...view })),
      counters: { ...this.#counters },
      served: slots.length - retired,
      retired,
      ...wordedList("problems", this.#problems()),
    };
  }

  #check(): void {
    this.#listener.closeIdle();
    if (this.#listener.problems.length > 0) void this.#listen();
    if (this.#keeper.failure) void this.#keeper.update();
  }

  #listen(): Promise<void> {
    return this.#queue.run(async () => {
      const { listen } = this.#config ?? {};
      await this.#listener.listen(listen?.[this.#core.pair.status().node] ?? listen?.[""] ?? []);
      this.#tell();
    });
  }

  #problems(): Message[] {
    const { failure, unserved } = this.#keeper;
    return [...this.#listener.problems, ...failure ? [failure] : [], ...unserved.slice(0, MOST_PROBLEMS)];
  }

  #tell(): void {
    const [cause] = this.#problems();
    if (cause && !sameMessage(cause, this.#told)) this.#core.log.warn(say.logged({ cause }));
    this.#told = cause;
    if (!this.#leading) return;
    const words = cause && worded("message", say.alarm({ cause }));
    this.#alarms.owner("modbus_server").set(words ? [{ ...TROUBLE, priority: "medium", ...words }] : []);
  }
}
