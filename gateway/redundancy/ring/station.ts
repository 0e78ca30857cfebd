import type { Buffer } from "node:buffer";
import type { Message } from "../../../messages/message.ts";
import { messageIn, worded } from "../../../messages/worded.ts";
import type { Side } from "../../core/devices/config.ts";
import { MEDIA, type Redundancy, type RingFault, type RingNode, type RingSight, type Selection } from "./api.ts";
import { diagnose } from "./diagnose.ts";
import { Codec, type Frame, has, type RingMessage, type Status } from "./frames.ts";
import { Freshness } from "./freshness.ts";
import { type Arrival, Intake, type Taken } from "./intake.ts";
import { Media } from "./media.ts";
import { type Envelope, Parcels } from "./parcels.ts";
import { SettledFaults } from "./settled.ts";
import { type Timing, timingOf } from "./timing.ts";
import { Token } from "./token.ts";
import type { FromStation, StationSetup, ToStation } from "./worker_messages.ts";

const SIGHT_MS = 200;
/** A scan thread that has said nothing for this long has stalled. */
const HOST_MS = 1500;

export type StationEvent =
  | ToStation
  | { kind: "datagram"; bytes: Buffer } & Arrival
  /** This node cannot bind its address. It is repeated for as long as that lasts. */
  | { kind: "unbound"; medium: Side; detail: Message }
  | { kind: "timer" };

/** `frame` goes to every machine of every other station, each copy on its own medium. */
type StationEffect =
  | FromStation
  | { kind: "frame"; copies: Record<Side, Buffer> }
  /** A sealed parcel, for one machine on both media. */
  | { kind: "sealed"; bytes: Buffer; to: RingNode };

/** One station on the ring, as a state machine with no clock or socket. Give it a `timer` event at `dueMs`. */
export class Station {
  readonly token: Token;
  readonly media: Media;
  readonly #setup: StationSetup;
  readonly #timing: Timing;
  readonly #codec: Codec;
  readonly #parcels: Parcels;
  readonly #freshness: Freshness;
  readonly #intake: Intake;
  readonly #settled: SettledFaults;
  readonly #latest = new Map<number, Taken>();
  readonly #unbound = new Map<Side, { detail: Message; atMs: number }>();
  readonly #judgesFromMs: number;
  #effects: StationEffect[] = [];
  #host: { redundancy: Redundancy; shares: number; atMs: number };
  /** A station is passed no token until it is known to hear. */
  #hearsNewcomer = false;
  #sentMs = -Infinity;
  #sightMs = -Infinity;

  constructor(setup: StationSetup, start: { run: string; selection: Selection; nowMs: number }) {
    const { run, selection, nowMs } = start;
    const timing = this.#timing = timingOf(setup.config);
    const { lostMs, settleMs } = timing;
    this.#setup = setup;
    this.#host = { redundancy: "single", shares: 0, atMs: nowMs };
    this.#judgesFromMs = nowMs + lostMs + settleMs + SIGHT_MS;
    this.#settled = new SettledFaults(settleMs);
    const codec = this.#codec = new Codec(setup.config);
    const parcels = this.#parcels = new Parcels(setup.config, { ring: codec.ring, from: setup.self, run });
    const freshness = this.#freshness = new Freshness({ run, freshMs: lostMs });
    const media = this.media = new Media({ timing, selection }, nowMs);
    this.#intake = new Intake(setup, { codec, parcels, freshness, lostMs, isHeard: media.isHeard.bind(media) });
    const reaches = (station: number, nowMs: number): boolean =>
      this.#heard(station, nowMs)?.frame.status.hears.some((mask) => has(mask, setup.self)) ?? false;
    this.token = new Token({ self: setup.self, size: setup.config.stations.length, timing, reaches }, nowMs);
  }

  get dueMs(): number {
    return Math.min(this.token.dueMs, this.media.dueMs, this.#statusDueMs, this.#sightMs + SIGHT_MS);
  }

  get #statusDueMs(): number {
    const urgent = this.#freshness.owes || this.#hearsNewcomer;
    return this.#sentMs + (urgent ? this.#timing.graceMs : this.#timing.statusMs);
  }

  step(event: StationEvent, nowMs: number): StationEffect[] {
    this.#effects = [];
    if (event.kind === "datagram") this.#receive(event, nowMs);
    else if (event.kind === "timer") this.#expire(nowMs);
    else if (event.kind === "host") this.#host = { ...event, atMs: nowMs };
    else if (event.kind === "post") this.#post(event, nowMs);
    else if (event.kind === "unbound") this.#unbound.set(event.medium, { detail: event.detail, atMs: nowMs });
    else if (event.to !== this.#setup.self) this.#send(event, nowMs);
    else this.#effects.push({ kind: "answer", id: event.id, error: this.#obey(event, { nowMs }) });
    return this.#effects;
  }

  #receive({ bytes, medium, from }: Arrival & { bytes: Buffer }, nowMs: number): void {
    const taken = this.#intake.take(bytes, { medium, from, nowMs });
    if (taken === "damaged") return this.media.damaged(medium, nowMs);
    if (!taken) return;
    if (!("frame" in taken)) return this.#deliver(taken, nowMs);
    const { frame } = taken;
    this.#hearsNewcomer ||= !this.media.isHeard(frame.from, nowMs);
    const last = this.#latest.get(frame.from)?.frame;
    if (last?.run !== frame.run || last.count < frame.count) this.#latest.set(frame.from, taken);
    if (this.media.take(frame, nowMs)) this.#act(frame, nowMs);
  }

  #post({ to, message }: Extract<ToStation, { kind: "post" }>, nowMs: number): void {
    for (const addressee of to) {
      const heard = this.#heard(this.#setup.config.stations.findIndex(({ name }) => name === addressee.station), nowMs);
      if (!heard) continue;
      const { frame: { run, status }, node } = heard;
      if (addressee.run === undefined ? !status.shares : addressee.run !== run) continue;
      this.#effects.push({ kind: "sealed", bytes: this.#parcels.seal(message, { ...addressee, run }), to: node });
    }
  }

  /** Parcels do not pile up for a scan thread that has stalled. */
  #deliver(envelope: Envelope, nowMs: number): void {
    const station = this.#setup.config.stations[envelope.from]!.name;
    const parcel = this.#parcels.take(envelope, { station, run: this.#heard(envelope.from, nowMs)?.frame.run });
    if (parcel && nowMs - this.#host.atMs < HOST_MS) this.#effects.push({ kind: "parcel", parcel });
  }

  #act({ from, turn, message }: Frame, nowMs: number): void {
    const { self, config } = this.#setup;
    this.token.notice({ from, turn });
    if (message.kind === "status") return;
    if (message.kind !== "order" && message.kind !== "answer") {
      return this.#send(this.token.hear(message, { from, turn, nowMs }), nowMs);
    }
    if (message.to !== self) return;
    if (message.kind === "answer") {
      return void this.#effects.push({ kind: "answer", id: message.id, error: messageIn(message, "error") });
    }
    const error = this.#obey(message, { from: config.stations[from]!.name, nowMs });
    this.#send({ kind: "answer", to: from, id: message.id, ...worded("error", error) }, nowMs);
  }

  /** Gives why not. */
  #obey(
    { order, user }: Extract<RingMessage, { kind: "order" }>,
    { from, nowMs }: { from?: string; nowMs: number },
  ): Message | undefined {
    const change = this.media.order(order, nowMs);
    if ("code" in change) return change;
    this.#effects.push({ kind: "change", change: { ...change, user, from } });
    this.#sightMs = -Infinity;
  }

  #expire(nowMs: number): void {
    for (const effect of this.media.expire(nowMs)) {
      if ("act" in effect) this.#act(effect.act, nowMs);
      else if ("missed" in effect) this.#intake.counters[effect.missed].missed++;
      else this.#effects.push({ kind: "change", change: effect.change });
    }
    if (nowMs >= this.token.dueMs) this.#send(this.token.expire(nowMs), nowMs);
    if (nowMs >= this.#statusDueMs) this.#send({ kind: "status" }, nowMs);
    if (nowMs < this.#sightMs + SIGHT_MS) return;
    this.#sightMs = nowMs;
    this.#effects.push({ kind: "sight", sight: this.#sight(nowMs) });
  }

  #send(message: RingMessage | undefined, nowMs: number): void {
    if (!message) return;
    this.#sentMs = nowMs;
    this.#hearsNewcomer = false;
    const { turn } = this.token;
    const frame = {
      from: this.#setup.self,
      ...this.#freshness.next(nowMs),
      turn,
      message,
      status: this.#status(nowMs),
    };
    const copy = (medium: Side): Buffer => this.#codec.encode({ ...frame, medium });
    this.#effects.push({ kind: "frame", copies: { a: copy("a"), b: copy("b") } });
  }

  #status(nowMs: number): Status {
    return {
      ...this.media.selection,
      hears: [this.media.hears("a", nowMs), this.media.hears("b", nowMs)],
      host: nowMs - this.#host.atMs < HOST_MS ? "ok" : "stalled",
      redundancy: this.#host.redundancy,
      shares: this.#host.shares,
    };
  }

  #heard(station: number, nowMs: number): Taken | undefined {
    return this.media.isHeard(station, nowMs) ? this.#latest.get(station) : undefined;
  }

  #sight(nowMs: number): RingSight {
    const { self, node, config } = this.#setup;
    const known = config.stations.map(({ name, nodes }, at) => {
      if (at === self) {
        return { name, status: this.#status(nowMs), count: this.#freshness.count, node: nodes[node]!.name };
      }
      const { frame, node: active } = this.#heard(at, nowMs) ?? {};
      const mismatch = this.#intake.mismatchOf(at, nowMs);
      return { name, status: frame?.status, count: frame?.count, node: active?.name, mismatch };
    });
    const verdict = diagnose(known, { self, noisy: this.#intake.noisy(nowMs) });
    const faults = this.#settled.update(this.#withUnbound(verdict.faults, nowMs), nowMs);
    const judges = nowMs >= this.#judgesFromMs;
    const [heldMs, beforeMs] = this.token.heldMs;
    return {
      stations: known.map(({ name, status, count, node }, at) => {
        const { state, media } = verdict.stations[at]!;
        const { selected, latched, host, redundancy, shares } = status ?? {};
        const shown = state === "lost" && !judges ? "unknown" : state;
        return { name, state: shown, media, selected, latched, host, redundancy, count, node, shares };
      }),
      faults: judges ? faults : undefined,
      rotationMs: nowMs - beforeMs < 2 * this.#timing.maxRotationMs ? Math.round(heldMs - beforeMs) : undefined,
      frames: structuredClone(this.#intake.counters),
      token: { ...this.token.counters },
    };
  }

  /** An address that cannot be bound explains all that this station misses by it. */
  #withUnbound(faults: RingFault[], nowMs: number): RingFault[] {
    const station = this.#setup.config.stations[this.#setup.self]!.name;
    const unbound = [...this.#unbound].filter(([, { atMs }]) => nowMs - atMs < this.#timing.lostMs)
      .map(([medium, { detail }]) => ({ kind: "address", station, medium, ...worded("detail", detail) } as const));
    if (unbound.length === MEDIA.length) return unbound;
    return [...unbound, ...faults.filter((fault) => !("medium" in fault && fault.medium === unbound[0]?.medium))];
  }
}
