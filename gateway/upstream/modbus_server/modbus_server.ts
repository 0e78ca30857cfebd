import type { Merged } from "../../../data/replica.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import { type Message, sameMessage } from "../../../messages/message.ts";
import { worded, wordedList } from "../../../messages/worded.ts";
import type { AlarmsApi } from "../../alarms/api.ts";
import { every } from "../../base/clock.ts";
import { letScansRun, SLICE } from "../../base/slices.ts";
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
import { say } from "./messages.ts";
import { planMap } from "./plan_map.ts";
import { requestedMap } from "./requested_map.ts";
import { answerRead, answerWrite } from "./requests.ts";
import { ServedMap, type Sources } from "./served_map.ts";
import { loadMap, MAP_KIND, mayHaveLostMap, saveMap } from "./stored_map.ts";
import { renamedSubject } from "./subjects.ts";

const RETRY_MS = 2000;
const MOST_PROBLEMS = 20;
const TROUBLE = { source: "system.modbus_server", kind: "fault" };

/** Serves the tags over Modbus TCP. Both nodes of a pair serve the journal's map, and only the active one changes it. */
export class ModbusServer implements Feature<ModbusServerSite> {
  readonly kinds: JournalKinds = { own: { [MAP_KIND]: { shown: "audit" } } };
  readonly #core: Core;
  readonly #alarms: AlarmsApi;
  readonly #sources: Sources;
  readonly #listener: Listener;
  readonly #counters: ServerCounters = { requests: 0, exceptions: 0, writes: 0, refused: 0, dropped: 0 };
  #config: ModbusServerConfig | undefined;
  #map: ServedMap | undefined;
  #unserved: Message[] = [];
  /** Why the map could not be loaded or stored. It is then tried again. */
  #failure: Message | undefined;
  /** Those that the map has yet to follow. */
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
    this.#sources = { ...core, alarms, isUp };
    this.#listener = new Listener({
      clock: core.clock,
      counters: this.#counters,
      read: (message) => this.#map ? answerRead(message, this.#map) : EXCEPTIONS.busy,
      write: (message, address) =>
        this.#map && this.#config?.writes
          ? answerWrite(message, { map: this.#map, core, user: `modbus ${address}` })
          : Promise.resolve(EXCEPTIONS.function),
    }, core.log);
  }

  get map(): ServedMap | undefined {
    return this.#map;
  }

  async apply({ modbusServer }: ModbusServerSite): Promise<void> {
    this.#config = modbusServer;
    this.#listener.admit(modbusServer ?? { maxClients: 0 });
    this.#stop?.();
    this.#stop = modbusServer && every(this.#core.clock, RETRY_MS, () => {
      if (this.#failure || this.#listener.problems.length > 0) void this.#settle({ plan: !!this.#failure });
    });
    if (!this.#leading) await this.#settle();
  }

  async activate(): Promise<void> {
    this.#leading = true;
    await this.#settle();
  }

  deactivate(): void {
    this.#leading = false;
  }

  async merged(merged: Merged): Promise<void> {
    if (touches(merged, MAP_KIND)) await this.#settle();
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
    await this.#settle({ releasedBy: user });
    return this.#failure;
  }

  view(): ModbusServerView | undefined {
    if (!this.#config) return undefined;
    const { writes, notGood, maxClients } = this.#config;
    const slots = this.#map?.slots ?? [];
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

  #settle({ plan = true, releasedBy }: { plan?: boolean; releasedBy?: string } = {}): Promise<unknown> {
    return this.#queue.run(async () => {
      const config = this.#config;
      if (!config) [this.#map, this.#failure, this.#unserved] = [undefined, undefined, []];
      else if (plan) await this.#plan(config, releasedBy);
      await this.#listener.listen(config?.listen[this.#core.pair.status().node] ?? config?.listen[""] ?? []);
      this.#tell();
    });
  }

  /** An address is served only once the journal has it, so that no restart can give it to another tag. */
  async #plan(config: ModbusServerConfig, releasedBy: string | undefined): Promise<void> {
    const { journal, tags } = this.#core;
    const pause = (): unknown => tags.size > SLICE && letScansRun();
    let slots = this.#map?.slots;
    this.#failure = undefined;
    try {
      const stored = await loadMap(journal);
      slots = stored ?? slots;
      if (!slots && !releasedBy && await mayHaveLostMap(journal)) {
        this.#failure = say.mapLost;
        return;
      }
      // A new standby is busy until the map comes: a SCADA may give up for good on an address that is called illegal.
      if (this.#leading) {
        slots ??= [];
        const requested = requestedMap(config, tags);
        await pause();
        const planned = planMap(
          slots.map((slot) => ({ ...slot, name: this.#renames.reduce(renamedSubject, slot.name) })),
          requested,
        );
        await pause();
        const kept = releasedBy ? planned.slots.filter(({ retired }) => !retired) : planned.slots;
        if (JSON.stringify(kept) !== JSON.stringify(stored)) await saveMap(journal, { slots: kept, user: releasedBy });
        [slots, this.#unserved, this.#renames] = [kept, planned.problems, []];
      }
    } catch (error) {
      this.#failure = say.mapUnsaved({ cause: messageOf(error) });
    }
    await pause();
    this.#map = slots && new ServedMap(slots, { config, sources: this.#sources });
  }

  #problems(): Message[] {
    return [
      ...this.#listener.problems,
      ...this.#failure ? [this.#failure] : [],
      ...this.#unserved.slice(0, MOST_PROBLEMS),
    ];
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
