/** One Sparkplug node as its host sees it. It has no socket and no timer: it is given messages and ticks. */
import { GOOD } from "../../../data/quality.ts";
import type { Message } from "../../../messages/message.ts";
import { messageIn, type Worded, worded } from "../../../messages/worded.ts";
import type { Core } from "../../core/feature.ts";
import { SITE_LIMITS } from "../../formats/config/problems.ts";
import {
  ALARMS,
  BD_SEQ,
  COMMAND_PREFIX,
  OUTCOME,
  REBIRTH,
  REPLAY,
  REPLAYED,
  STATUS,
} from "../../formats/sparkplug/names.ts";
import { type Metric, type Payload, TYPES, valueOf } from "../../formats/sparkplug/payload.ts";
import type { Topic } from "../../formats/sparkplug/topics.ts";
import { fieldsOf, type ReplayMessage } from "../mqtt/payloads.ts";
import type { RemoteCabinetConfig, RemoteCabinetCounters } from "./api.ts";
import { type Book, CabinetAlarms } from "./cabinet_alarms.ts";
import { Intake } from "./intake.ts";
import { say } from "./messages.ts";
import { readAlarms, readOutcome, readStatus, type Status } from "./parse_messages.ts";
import { PendingOrders } from "./pending_orders.ts";
import { type RemoteDevice, type RemoteTag, RemoteTags } from "./remote_tags.ts";

/** Rebirths are asked for no more often than this, and ever more seldom while they do no good. */
export const REBIRTH_MS = { least: 2000, most: 60_000 };
/** How long a device's values stay good between its node's rebirth and its own. */
export const DEVICE_BIRTH_MS = 1000;
/** The devices of a Twinline that its status does not list. */
const UNLISTED = ["", "system", "derived"];
/** Metrics that steer a node. As tags, they would let an operator reboot it. */
const CONTROLS = /^(bdSeq$|(Node|Device) Control\/)/;

/** What the other node of a pair, and the next run, are told. `reason` says why its values are not live. */
export interface CabinetState extends Partial<Worded<"reason">> {
  sinceMs: number;
  /** Of a Twinline. */
  status?: Status;
}

export class RemoteCabinet {
  config: RemoteCabinetConfig;
  state: CabinetState;
  /** It is known to be away, and not merely between two births. */
  isDead = false;
  lagMs: number | undefined;
  readonly counters: RemoteCabinetCounters = { messages: 0, samples: 0, late: 0, gaps: 0, rebirths: 0, orders: 0 };
  readonly tags: RemoteTags;
  readonly alarms: CabinetAlarms;
  readonly pending: PendingOrders;
  readonly #core: Pick<Core, "clock" | "tags" | "history">;
  readonly #intake: Intake;
  /** The node's present connection, with the count of its births that were heard with no break between. */
  #session: { bdSeq: unknown; births: number } | undefined;
  #nextSeq: number | undefined;
  /** By the cabinet's clock. */
  #heardMs = 0;
  #rebirth = { isWanted: false, askedMs: -Infinity, waitMs: 0 };
  #awaited: { devices: Set<RemoteDevice>; untilMs: number } | undefined;

  constructor(config: RemoteCabinetConfig, core: Pick<Core, "clock" | "tags" | "history"> & { book: Book }) {
    this.config = config;
    this.#core = core;
    this.state = { ...worded("reason", say.unborn), sinceMs: core.clock.utc() };
    this.tags = new RemoteTags(core, config.name);
    this.alarms = new CabinetAlarms(core.book, config.name);
    this.pending = new PendingOrders(core.clock);
    const reported = ({ id }: RemoteTag): void => {
      if (this.pending.size === 0 || core.tags.quality(id) !== GOOD) return;
      this.pending.settle(echoKey(id, core.tags.value(id)), { outcome: "done" });
    };
    this.#intake = new Intake(core, { tags: this.tags, counters: this.counters, reported });
  }

  /** Why its values are not live. Nothing while they are. */
  get reason(): Message | undefined {
    return messageIn(this.state, "reason");
  }

  get isUp(): boolean {
    return this.state.reason === undefined;
  }

  /** What its tags may be is settled at a birth, so a change of that asks for one. */
  configure(config: RemoteCabinetConfig): void {
    this.#rebirth.isWanted ||= config.write !== this.config.write || config.maxTags !== this.config.maxTags;
    this.config = config;
  }

  /** Its messages arrive from now on. */
  listening(): void {
    if (this.isUp) return;
    this.#break(say.unborn);
    this.#rebirth = { isWanted: true, askedMs: -Infinity, waitMs: 0 };
  }

  /** Its messages no longer arrive. */
  deaf(reason: Message, sinceUtcMs?: number): void {
    this.#break(reason, sinceUtcMs);
    this.pending.abandon(reason);
    [this.#session, this.isDead] = [undefined, false];
  }

  /** A payload that could not be read is given as nothing. */
  take({ kind, device = "" }: Topic, payload: Payload | undefined): void {
    this.counters.messages++;
    if (!payload) return this.#gap();
    if (kind === "NDEATH") return this.#die(payload);
    if (kind === "NBIRTH") this.#beginSession(payload);
    else if (payload.seq === undefined || payload.seq !== (this.#nextSeq ?? payload.seq) || !this.isUp) this.#gap();
    this.#nextSeq = payload.seq === undefined ? undefined : (payload.seq + 1) % 256;
    if (!device && this.state.status) payload = { ...payload, metrics: this.#takeOwnMetrics(payload.metrics) };
    if (!this.isUp) return this.#salvage(payload, device);
    const nowMs = this.#core.clock.utc();
    this.#heardMs = payload.timeMs ?? 0;
    this.lagMs = payload.timeMs ? nowMs - payload.timeMs : undefined;
    if (payload.timeMs) this.#intake.skew.see({ sentMs: payload.timeMs, nowMs, isBirth: kind === "NBIRTH" });
    if (kind === "DDEATH") this.#bury(device);
    else if (kind.endsWith("BIRTH")) this.#takeBirth(payload, device);
    else this.#takeData(payload, device);
  }

  /** Call it a few times a second. */
  tick(): void {
    this.#core.tags.catchUp();
    if (!this.#awaited || this.#core.clock.now() < this.#awaited.untilMs) return;
    this.tags.spoil(this.#awaited.devices, { reason: say.deviceUnborn, utcMs: this.#core.clock.utc() });
    this.#awaited = undefined;
    // A device that a Twinline neither lists nor announces has left its site file.
    const { status } = this.state;
    const listed = status && new Set([...UNLISTED, ...status.devices.map(({ name }) => name)]);
    if (listed) this.tags.keepOnly((name) => listed.has(name) || this.tags.devices.get(name)!.isBorn);
  }

  /** Whether to ask for a rebirth now. True counts as having asked. */
  claimRebirth(): boolean {
    const [nowMs, { isWanted, askedMs, waitMs }] = [this.#core.clock.now(), this.#rebirth];
    if (!isWanted || nowMs < askedMs + waitMs) return false;
    const nextMs = nowMs - askedMs > 2 * REBIRTH_MS.most ? 0 : Math.min(2 * waitMs, REBIRTH_MS.most);
    this.#rebirth = { isWanted, askedMs: nowMs, waitMs: Math.max(REBIRTH_MS.least, nextMs) };
    this.counters.rebirths++;
    return true;
  }

  /** A Twinline is also asked for what it has sent while it was not heard. */
  rebirthRequest(): Metric[] {
    const rebirth = { name: REBIRTH, datatype: TYPES.Boolean, value: true };
    const sinceMs = this.#intake.holes.missedSinceMs(this.#core.clock.utc());
    if (sinceMs === undefined) return [rebirth];
    const replay: ReplayMessage = { sinceMs };
    return [rebirth, { name: REPLAY, datatype: TYPES.String, value: JSON.stringify(replay) }];
  }

  #beginSession({ metrics }: Payload): void {
    const bdSeq = bdSeqOf(metrics);
    const isSame = this.#session !== undefined && this.#session.bdSeq === bdSeq;
    if (!isSame) {
      this.#break(say.deviceUnborn);
      this.pending.abandon(say.connectedAnew);
    }
    this.#session = { bdSeq, births: isSame ? this.#session!.births + 1 : 1 };
    this.#rebirth.isWanted = this.isDead = false;
    const born = this.tags.devices.values().filter(({ isBorn }) => isBorn).toArray();
    for (const device of born) device.isBorn = false;
    const untilMs = this.#awaited?.untilMs ?? this.#core.clock.now() + DEVICE_BIRTH_MS;
    this.#awaited = { devices: new Set([...this.#awaited?.devices ?? [], ...born]), untilMs };
    const status = readStatus(fieldsOf(metrics.find(({ name }) => name === STATUS)?.value));
    this.state = { status, sinceMs: this.isUp ? this.state.sinceMs : this.#core.clock.utc() };
  }

  #takeBirth(payload: Payload, name: string): void {
    const { config: { maxTags, write }, tags, state: { status } } = this;
    if (tags.devices.size > SITE_LIMITS.devices && !tags.devices.has(name)) return;
    const metrics = payload.metrics.filter(({ name = "" }) =>
      !CONTROLS.test(name) && !(status && name.startsWith(COMMAND_PREFIX))
    );
    tags.declare(name, metrics, { maxTags, mayWrite: status ? status.allow.includes("write") : write });
    const device = tags.devices.get(name)!;
    [device.isBorn, device.readUtcMs] = [true, this.#core.clock.utc()];
    this.#awaited?.devices.delete(device);
    // A birth may give a historical value and no present one.
    for (const tag of metrics.flatMap((metric) => metric.historical && device.find(metric) || [])) {
      this.#core.tags.setStale(tag.id, say.noPresentValue);
    }
    this.#intake.live({ ...payload, metrics }, device);
    this.#intake.late(metrics, device);
  }

  #takeData(payload: Payload, name: string): void {
    const device = this.tags.devices.get(name);
    if (!device?.isBorn) return void (this.#rebirth.isWanted = true);
    device.readUtcMs = this.#core.clock.utc();
    const isKnown = this.#intake.live(payload, device);
    this.#intake.late(payload.metrics, device);
    // What was skipped, and the node's controls, are not known by their aliases.
    if (!isKnown && name && device.skipped.total === 0) this.#rebirth.isWanted = true;
  }

  /** A backlog is not sent twice. A Twinline's aliases never change, and another node's may have. */
  #salvage({ metrics }: Payload, name: string): void {
    const device = this.tags.devices.get(name);
    if (device) this.#intake.late(this.state.status ? metrics : metrics.filter(({ name }) => name), device);
  }

  #bury(name: string): void {
    const device = this.tags.devices.get(name);
    const cause = messageIn(this.state.status?.devices.find((device) => device.name === name) ?? {}, "reason");
    const reason = cause?.en ? say.deviceDeadSince({ cause }) : say.deviceDead;
    if (device) this.tags.spoil([device], { reason, utcMs: this.#core.clock.utc() });
  }

  /** A Twinline's node metrics are its status and its alarms, and none is a tag. */
  #takeOwnMetrics(metrics: Metric[]): Metric[] {
    for (const { name, value } of metrics) {
      const fields = typeof value === "string" && value ? fieldsOf(value) : undefined;
      if (!fields) continue;
      if (name === STATUS) this.state = { ...this.state, status: readStatus(fields) ?? this.state.status };
      const alarms = name === ALARMS && readAlarms(fields);
      if (alarms) this.alarms.take(alarms);
      if (name === OUTCOME) {
        const { id, ...result } = readOutcome(fields);
        this.pending.settle(String(id), result);
      }
      if (name === REPLAYED && this.isUp && Number(fields.births) <= this.#session!.births) {
        void this.#intake.mend(Number(fields.sinceMs));
      }
    }
    return [];
  }

  #gap(): void {
    this.#rebirth.isWanted = true;
    // Only a node that is asked in vain is asked ever more seldom.
    if (this.isUp || this.isDead) this.#rebirth.waitMs = Math.min(this.#rebirth.waitMs, REBIRTH_MS.least);
    if (this.isUp) {
      this.counters.gaps++;
      this.#break(say.gap);
    }
    this.isDead = false;
  }

  /** The will of an earlier connection may come after the birth of the next. */
  #die({ metrics }: Payload): void {
    const [theirs, ours] = [bdSeqOf(metrics), this.#session?.bdSeq];
    if (theirs !== undefined && ours !== undefined && theirs !== ours) return;
    this.deaf(say.dead);
    this.isDead = true;
    // A death that names no connection may have been an old one's.
    this.#rebirth.isWanted = theirs === undefined || ours === undefined;
  }

  #break(reason: Message, utcMs = this.#core.clock.utc()): void {
    if (this.isUp && this.state.status) this.#intake.openHole({ atMs: utcMs, heardMs: this.#heardMs });
    const { status, sinceMs } = this.state;
    this.state = { status, ...worded("reason", reason), sinceMs: this.isUp ? utcMs : sinceMs };
    this.#awaited = this.lagMs = undefined;
    if (this.#session) this.#session.births = 0;
    this.tags.spoil(this.tags.devices.values(), { reason, utcMs });
  }
}

/** How a write to another maker's node is known again: it has no outcome but the value that the node then reports. */
export function echoKey(id: number, value: unknown): string {
  return `${id} ${value}`;
}

function bdSeqOf(metrics: Metric[]): unknown {
  const metric = metrics.find(({ name }) => name === BD_SEQ);
  return metric && (valueOf(metric) ?? undefined);
}
