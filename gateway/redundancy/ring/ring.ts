import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { Merged } from "../../../data/replica.ts";
import type { Fact } from "../../../data/store.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import { worded } from "../../../messages/worded.ts";
import type { AlarmsApi } from "../../alarms/api.ts";
import { every } from "../../base/clock.ts";
import type { Feature } from "../../core/feature.ts";
import type { JournalKinds } from "../../core/journal.ts";
import { standbyRefusal } from "../../core/orders.ts";
import { briefly } from "../../core/sick_store.ts";
import type { CoreSite } from "../../core/site.ts";
import { type CheckedResult, notDone, objection } from "../../core/views/views.ts";
import type { Diagnosis } from "../diagnosis/diagnosis.ts";
import type { PairedCore } from "../pair/api.ts";
import type { RingApi, RingFault, RingSight, RingSite, RingView, Selection, SelectionChange } from "./api.ts";
import { conditionOf, sentenceOf, sourceOf } from "./conditions.ts";
import { say } from "./messages.ts";
import type { Addressee, Parcel } from "./parcels.ts";
import { timingOf } from "./timing.ts";
import type { Carriage, FromStation, StartStation, StationLink, StationSetup } from "./worker_messages.ts";

const HOST_MS = 250;
/** A sight older than this is not shown. */
const SIGHT_KEPT_MS = 3000;
const ANSWER_MS = 2000;

const CHANGES = { switched: say.switched, rearmed: say.rearmed };
const CAUSES = { fault: say.causeFault, clean: say.causeClean, operator: say.causeOperator };

interface RingNeeds {
  alarms: Pick<AlarmsApi, "owner">;
  diagnosis: Pick<Diagnosis, "faults">;
  startStation: StartStation;
}

/** Whatever has the ring carry its messages. */
interface Carried {
  carriage(): Carriage;
  take(parcel: Parcel): void;
}

/** The gateway's side of its station: it starts it, journals its changes, raises its faults and passes on orders. */
export class Ring implements Feature<CoreSite & RingSite>, RingApi {
  readonly kinds: JournalKinds = { own: { ring: { shown: "journal" }, ring_order: { shown: "journal" } } };
  readonly #core: PairedCore;
  readonly #needs: RingNeeds;
  readonly #awaited = new Map<string, (result: CheckedResult) => void>();
  #running: { setup: StationSetup; link: StationLink; cancel: Cancel } | undefined;
  #last: { sight: RingSight; atMs: number } | undefined;
  #selection: Selection = { selected: "a", latched: false };
  #carried: Carried | undefined;
  #leads = false;
  #stored: Promise<unknown> = Promise.resolve();

  constructor(core: PairedCore, needs: RingNeeds) {
    this.#core = core;
    this.#needs = needs;
  }

  get keyFile(): string | undefined {
    return this.#running?.setup.config.keyFile;
  }

  async restore(): Promise<void> {
    const entries = await this.#core.journal.state("ring");
    for (const { data } of entries.sort((a, b) => a.logical - b.logical)) this.#adopt(data as Selection);
  }

  merged({ entries }: Merged): void {
    if (this.#leads) return;
    for (const { kind, won, data } of entries) if (kind === "ring" && won) this.#adopt(data as Selection);
  }

  apply({ name, ring: config }: CoreSite & RingSite): void {
    const { clock, log, pair } = this.#core;
    const self = config?.stations.findIndex((station) => station.name === name) ?? -1;
    const node = config?.stations[self]?.nodes.findIndex(({ name }) => name === pair.status().node) ?? -1;
    const setup = config && { config, self, node: Math.max(0, node) };
    if (isDeepStrictEqual(setup, this.#running?.setup)) return;
    this.#stop();
    if (!setup) return;
    const link = this.#needs.startStation(setup, {
      tell: (told) => this.#take(told),
      warn: (message) => log.warn(message),
    });
    this.#running = { setup, link, cancel: every(clock, HOST_MS, () => this.#tellHost()) };
  }

  activate(): void {
    this.#leads = true;
    this.#tellHost();
    if (!this.#running) this.#needs.alarms.owner("ring").set([]);
  }

  async deactivate(): Promise<void> {
    this.#leads = false;
    this.#last = undefined;
    this.#tellHost();
    await this.#stored;
  }

  async close(): Promise<void> {
    this.#stop();
    await this.#stored;
  }

  view(): RingView | undefined {
    if (!this.#running) return undefined;
    const { config, self } = this.#running.setup;
    const { faults, ...sight } = this.#sight() ?? {};
    return {
      station: config.stations[self]!.name,
      state: !this.#leads ? "standby" : faults ? "running" : "listening",
      maxRotationMs: timingOf(config).maxRotationMs,
      ...sight,
      faults: (faults ?? []).map((fault) => ({
        ...fault,
        source: sourceOf(fault),
        ...worded("message", sentenceOf(fault)),
      })),
    };
  }

  carry(carried: Carried): void {
    this.#carried = carried;
  }

  /** Sends a message at once and on both media, to those of the stations that are heard. Nothing confirms it. */
  post(message: object, to: Addressee[]): void {
    this.#running?.link.send({ kind: "post", to, message });
  }

  async order({ station, order, user }: Parameters<RingApi["order"]>[0]): Promise<CheckedResult> {
    const { clock, pair } = this.#core;
    const running = this.#running;
    const to = running?.setup.config.stations.findIndex(({ name }) => name === station) ?? -1;
    if (!running || to < 0) return objection("not_found", say.noSuchStation({ station }));
    if (!this.#leads) return standbyRefusal(pair);
    if (this.#sight()?.stations[to]?.state !== "up") return notDone("not_sent", say.unheard({ station }));
    const id = randomUUID();
    const { promise, resolve } = Promise.withResolvers<CheckedResult>();
    const waitMs = ANSWER_MS + 2 * running.setup.config.replyMs;
    const cancel = clock.after(waitMs, () => resolve(notDone("unknown", say.unanswered({ station }))));
    this.#awaited.set(id, resolve);
    running.link.send({ kind: "order", id, to, order, user });
    const result = await promise;
    cancel();
    this.#awaited.delete(id);
    // This station's own change is in the journal by now.
    if (to !== running.setup.self || result.outcome !== "done") {
      this.#record({ kind: "ring_order", key: station, user, data: { ...order, ...result } });
    }
    await briefly(this.#stored, this.#core);
    return result;
  }

  #sight(): RingSight | undefined {
    return this.#last && this.#core.clock.now() - this.#last.atMs < SIGHT_KEPT_MS ? this.#last.sight : undefined;
  }

  #stop(): void {
    this.#running?.cancel();
    this.#running?.link.close();
    this.#running = this.#last = undefined;
  }

  #adopt({ selected, latched }: Selection): void {
    this.#selection = { selected, latched };
  }

  #tellHost(): void {
    if (!this.#running) return;
    const { role, peer } = this.#core.pair.status();
    const redundancy = role === "single" ? role : peer?.heard && peer.role === "standby" ? "paired" : "alone";
    const carriage = this.#carried?.carriage() ?? { shares: 0, reads: false };
    this.#running.link.send({ kind: "host", leads: this.#leads, redundancy, selection: this.#selection, ...carriage });
  }

  #take(message: FromStation): void {
    if (message.kind === "answer") {
      const { id, error } = message;
      return this.#awaited.get(id)?.(error ? notDone("refused", error) : { outcome: "done" });
    }
    if (!this.#leads) return;
    if (message.kind === "parcel") return this.#carried?.take(message.parcel);
    if (message.kind === "change") return this.#changed(message.change);
    const { sight } = message;
    this.#last = { sight, atMs: this.#core.clock.now() };
    if (!sight.faults) return;
    this.#needs.alarms.owner("ring").set(sight.faults.filter((fault) => !this.#isDiagnosed(fault)).map(conditionOf));
  }

  /** The gateway's own diagnosis has an alarm for a switch, or for this node's cable, that its devices miss too. */
  #isDiagnosed(fault: RingFault): boolean {
    const { config, self } = this.#running!.setup;
    const near = fault.kind === "switch" || fault.kind === "cable" && fault.station === config.stations[self]!.name;
    if (!near || !("medium" in fault)) return false;
    const elements = [`switch.${fault.medium}`, `cable.${this.#core.pair.status().node}.${fault.medium}`];
    return this.#needs.diagnosis.faults.some(({ element }) => elements.includes(element));
  }

  #changed({ user, ...data }: SelectionChange): void {
    const { config, self } = this.#running!.setup;
    this.#adopt(data);
    this.#core.log.info(CHANGES[data.event]({ medium: data.selected.toUpperCase(), why: user ?? CAUSES[data.cause] }));
    this.#record({ kind: "ring", key: config.stations[self]!.name, user, data, state: "set" });
  }

  #record(fact: Fact): void {
    const { clock, journal, log } = this.#core;
    this.#stored = journal.append([{ ...fact, timeMs: clock.utc() }]).catch((error) =>
      log.warn(say.unrecorded({ cause: messageOf(error) }))
    );
  }
}
