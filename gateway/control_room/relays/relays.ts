import type { Merged } from "../../../data/replica.ts";
import type { Cancel } from "../../../drivers/driver.ts";
import { messageOf } from "../../../messages/error.ts";
import { messageIn } from "../../../messages/worded.ts";
import { alarmId, type AlarmsApi } from "../../alarms/api.ts";
import { every } from "../../base/clock.ts";
import { WorkQueue } from "../../base/work_queue.ts";
import type { Core, Feature } from "../../core/feature.ts";
import { type JournalKind, type JournalKinds, touches } from "../../core/journal.ts";
import { standbyRefusal } from "../../core/orders.ts";
import type { CoreSite } from "../../core/site.ts";
import {
  type EntryRef,
  type RelayCabinetSummary,
  type RelayCabinetView,
  type RelayEvent,
  type RelayQuery,
  RelayRefusal,
  type RelaysApi,
  type RelayView,
} from "./api.ts";
import { DEFAULT_SETTINGS, type RelaysConfig, type RelaysSite } from "./config.ts";
import { type Entry, entryKey } from "./entry.ts";
import { FaultWatch, type Verdict } from "./fault_watch.ts";
import { historyOf, REPAIR_KIND } from "./history.ts";
import type { Position } from "./layout.ts";
import { Ledger, type Life, LIFE_KIND, type LifeFact } from "./ledger.ts";
import { say } from "./messages.ts";
import { Meters } from "./meters.ts";
import { type Changes, Register, REGISTER_KIND } from "./register.ts";
import { registerRows, type Row } from "./register_csv.ts";
import { possibleFaults, RELAY_ALARM_KINDS, RelayAlarms, WEAR_KINDS } from "./relay_alarms.ts";
import { listRelays } from "./relay_list.ts";
import { type Recorded, Replacements, type Report } from "./replacements.ts";
import { staggerCounts } from "./stagger.ts";
import { rateOf } from "./tally.ts";
import { cabinetView, operationsOf, relayView, type Sources, summaryOf } from "./views.ts";
import { type Wear, wearOf } from "./wear.ts";

/** Age and rate move without any count changing. */
const REVIEW_MS = 60_000;
const OWNER = "relays";
/** A relay's history lasts as long as the relay. */
const KEPT: JournalKind = { shown: "audit", kept: true };

type Argument<K extends keyof RelaysApi> = Parameters<RelaysApi[K]>[1];

/** Relay cabinets as a feature of the gateway: faults, counts, wear and the register. */
export class Relays implements Feature<CoreSite & RelaysSite>, RelaysApi {
  readonly kinds: JournalKinds = {
    own: { [LIFE_KIND]: KEPT, [REPAIR_KIND]: KEPT, [REGISTER_KIND]: KEPT },
    keptEndings: RELAY_ALARM_KINDS.map((kind) => `:${kind}`),
  };
  readonly #core: Core;
  readonly #register: Register;
  readonly #ledger: Ledger;
  readonly #meters: Meters;
  readonly #watch: FaultWatch;
  readonly #alarms: RelayAlarms;
  readonly #replacements: Replacements;
  readonly #sources: Sources;
  #config: RelaysConfig = { ...DEFAULT_SETTINGS, boards: [] };
  #today = "";
  #leading = false;
  readonly #queue = new WorkQueue();
  #stopReviews: Cancel | undefined;
  #stopStagger: Cancel | undefined;

  constructor(core: Core, alarms: AlarmsApi) {
    this.#core = core;
    this.#register = new Register(core);
    const ledger = this.#ledger = new Ledger(core);
    const meters = this.#meters = new Meters(core, { ledger, counted: (id) => this.#review(this.#position(id)) });
    this.#watch = new FaultWatch(core, (verdict) => this.#judged(verdict));
    this.#alarms = new RelayAlarms(alarms.owner(OWNER));
    alarms.declarePossible(OWNER, {
      sources: () => [...this.#register.layout.positions.keys()],
      conditionsOf: (id) => possibleFaults(this.#register.layout.positions.get(id)),
    });
    this.#sources = { tags: core.tags, alarms, ledger, wear: (position) => this.#wear(position) };
    this.#replacements = new Replacements({
      core,
      ledger,
      meters,
      position: (id) => this.#register.layout.positions.get(id),
      bit: (id) => this.#watch.state(id, "replaced"),
      inTurn: (work) => this.#inTurn(work),
      renew: ({ id }, report) => this.#renew(this.#position(id), report),
    });
  }

  async restore(): Promise<void> {
    await Promise.all([this.#register.restore(), this.#ledger.restore()]);
  }

  apply({ relays, timezone }: CoreSite & RelaysSite): void {
    const { boards } = this.#config = relays ?? { ...DEFAULT_SETTINGS, boards: [] };
    this.#register.follow(boards, timezone);
    this.#stopReviews ??= every(this.#core.clock, REVIEW_MS, () => this.#reviewAll());
    if (!this.#leading) this.#reviewAll();
  }

  activate(): void {
    const { boards } = this.#config;
    this.#leading = true;
    this.#replacements.open();
    this.#follow();
    this.#meters.follow(boards);
    this.#stopStagger?.();
    this.#stopStagger = staggerCounts(this.#core, boards);
    for (const { id } of boards.flatMap(({ relays }) => relays)) this.#replacements.settle(id);
  }

  async deactivate(): Promise<void> {
    this.#leading = false;
    this.#stopStagger?.();
    this.#watch.close();
    this.#meters.close();
    await Promise.all([this.#ledger.flush(), this.#replacements.close()]);
    await this.#queue.ended();
    await this.#ledger.flush();
  }

  async merged(merged: Merged): Promise<void> {
    await this.#ledger.merged(merged, { counting: this.#leading });
    if (touches(merged, REGISTER_KIND)) await this.#inTurn(() => this.#register.restore());
    if (this.#leading && (touches(merged, REGISTER_KIND) || touches(merged, LIFE_KIND))) this.activate();
  }

  /** Stores the counts now, for a backup. */
  flush(): Promise<void> {
    return this.#ledger.flush();
  }

  async close(): Promise<void> {
    const wasCounting = this.#leading;
    this.#stopReviews?.();
    await this.deactivate();
    if (wasCounting) await this.#ledger.close();
  }

  cabinets(): RelayCabinetSummary[] {
    return [...this.#register.layout.cabinets.keys()].map((id) => summaryOf(this.cabinet(id)!));
  }

  cabinet(id: string): RelayCabinetView | undefined {
    const cabinet = this.#register.layout.cabinets.get(id);
    return cabinet && cabinetView(cabinet, this.#sources);
  }

  relay(id: string): RelayView | undefined {
    const position = this.#register.layout.positions.get(id);
    return position && relayView(position, this.#sources);
  }

  list(query: RelayQuery): RelayView[] {
    const { layout } = this.#register;
    return listRelays(query, { layout, today: this.#today, view: (position) => relayView(position, this.#sources) });
  }

  history(id: string, limit: number): Promise<RelayEvent[]> {
    return historyOf(this.#core.journal, { relay: id, limit });
  }

  async replace(id: string, report: Argument<"replace">): Promise<Recorded> {
    if (!this.#leading) {
      throw new RelayRefusal(messageIn(standbyRefusal(this.#core.pair), "error")!, { why: "conflict" });
    }
    return await this.#replacements.report(this.#position(id), { ...report, where: "page" });
  }

  async repair(id: string, { kind, note, user }: Argument<"repair">): Promise<void> {
    const { journal, clock } = this.#core;
    const alarm = alarmId({ source: this.#position(id).id, kind });
    await this.#inTurn(async () => {
      await this.#sources.alarms.request([alarm], { type: "acknowledge", user });
      await journal.append([{ kind: REPAIR_KIND, key: id, user, data: { kind, note }, timeMs: clock.utc() }]);
    });
  }

  put(ref: EntryRef, { fields, user }: Argument<"put">): Promise<Entry> {
    return this.#inTurn(async () => {
      const { changes, entry } = this.#register.planPut(ref, fields);
      await this.#store(changes, user);
      return entry;
    });
  }

  remove(ref: EntryRef, user: string): Promise<void> {
    return this.#inTurn(() => this.#store(this.#register.planRemoval(ref), user));
  }

  exportRows(): Row[] {
    return registerRows(this.#register.layout);
  }

  importCsv(bytes: Uint8Array, { user, check }: Argument<"importCsv">): ReturnType<RelaysApi["importCsv"]> {
    return this.#inTurn(async () => {
      const { changes, rows } = this.#register.planImport(bytes, (id) => this.#ledger.life(id)?.utcMs);
      if (!check) await this.#store(changes, user);
      return { rows, changed: changes.size };
    });
  }

  /** Starts the rules afresh, so that each standing alarm is confirmed or cleared, and worded anew. */
  #follow(): void {
    if (!this.#leading) return this.#reviewAll();
    const { positions } = this.#register.layout;
    this.#watch.follow(this.#config.boards.flatMap(({ relays }) => relays), this.#config.faultAfterMs);
    this.#alarms.keepOnly(({ source, kind }) => {
      const judged = kind === WEAR_KINDS.soon || kind === WEAR_KINDS.due || this.#watch.has(source, kind);
      return judged && positions.has(source) && !positions.get(source)!.entry.spare;
    });
    this.#reviewAll();
  }

  #judged({ relay, kind, holds, asked }: Verdict): void {
    if (kind === "replaced") this.#replacements.settle(relay.id);
    else this.#alarms.fault(this.#position(relay.id), { kind, holds, asked });
  }

  #reviewAll(): void {
    const { positions } = this.#register.layout;
    if (positions.size > 0) this.#today = this.#register.day();
    for (const position of positions.values()) this.#review(position);
  }

  #review(position: Position): void {
    if (this.#leading) this.#alarms.wear(position, this.#wear(position));
  }

  #wear(position: Position): Wear {
    const { id, entry, rated } = position;
    if (entry.spare) return { state: "unrated" };
    return wearOf({
      operations: operationsOf(position, this.#ledger),
      rate: rateOf(this.#ledger.tally(id), this.#core.clock.utc()),
      ratedOperations: rated.rated_operations,
      ratedAge: rated.rated_age,
      fitted: rated.fitted,
      warned: this.#alarms.isWarned(id),
    }, { ...this.#config, today: this.#today || this.#register.day() });
  }

  async #renew(position: Position, { life, user, note, model }: Report & { life: Life }): Promise<void> {
    const { id, rated } = position;
    const ownModel = model && model !== rated.model && { model };
    const fields = { fitted: this.#register.day(life.utcMs), earlier_operations: null, ...ownModel };
    const changes = new Map([[entryKey("relay", id), this.#register.planPut({ kind: "relay", id }, fields).entry]]);
    const outgoing = { operations: operationsOf(position, this.#ledger), fitted: rated.fitted, model: rated.model };
    const data: LifeFact = life.confirmed
      ? { event: "confirmed", life, note }
      : { event: "replaced", life, note, ...outgoing };
    await this.#ledger.record(id, { data, user, also: this.#register.facts(changes, user) });
    this.#register.take(changes);
    this.#reviewAll();
    // A fuse is no part of the relay.
    const answered = RELAY_ALARM_KINDS.filter((kind) => kind !== "fuse").map((kind) => alarmId({ source: id, kind }));
    // The book raises its own alarm when the disk fails, and tries again.
    this.#sources.alarms.request(answered, { type: "acknowledge", user: user ?? "system" }).catch(() => {});
  }

  async #store(changes: Changes, user: string): Promise<void> {
    if (changes.size === 0) return;
    await this.#core.journal.append(this.#register.facts(changes, user));
    this.#register.take(changes);
    this.#follow();
  }

  #position(id: string): Position {
    const position = this.#register.layout.positions.get(id);
    if (position) return position;
    throw new RelayRefusal(say.noRelay({ id }), { why: "not_found" });
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    return this.#queue.run(work).catch((error) => {
      if (error instanceof RelayRefusal) throw error;
      throw new RelayRefusal(say.notStored({ cause: messageOf(error) }), { why: "not_stored" });
    });
  }
}
