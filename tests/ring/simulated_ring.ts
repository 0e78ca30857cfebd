/** Stations on a simulated clock and two simulated media. They are the product's own, down to the bytes. */
import { Buffer } from "node:buffer";
import { every } from "../../gateway/base/clock.ts";
import { Codec } from "../../gateway/redundancy/ring/frames.ts";
import { StationRunner } from "../../gateway/redundancy/ring/station_runner.ts";
import { timingOf } from "../../gateway/redundancy/ring/timing.ts";
import { seededRandom } from "../../gateway/engineering/simulation/random.ts";
import { SimulatedClock } from "../../gateway/engineering/simulation/simulated_clock.ts";

/**
 * The seven ways in which a medium fails. `data` is what becomes of a frame, and `gap` what fills the silence after
 * it. Noise is garbled frames here: turned into data it has a frame's shape and no right signature, and turned into
 * silence it is a loss of most frames that leaves no trace in the counts of broken ones.
 */
export const WAYS = {
  "data into other data": { data: (bytes, random) => flipped(bytes, 4 + random() * (bytes.length - 24)) },
  "data into noise": { data: (bytes, random) => random() < 0.5 ? noise(random) : bytes.subarray(0, random() * 200) },
  "data into silence": { data: () => undefined },
  "noise into data": { gap: (bytes, random) => Buffer.concat([bytes.subarray(0, -16), noise(random).subarray(0, 16)]) },
  "noise into silence": { data: (bytes, random) => random() < 0.1 ? bytes : undefined },
  "silence into data": { gap: (bytes) => bytes },
  "silence into noise": { gap: (_, random) => noise(random) },
};

/** Which frames, from one station to another, a fault at each place touches. */
export const PLACES = {
  cable: (station) => (from, to) => from === station || to === station,
  switch: () => () => true,
  transmitter: (station) => (from) => from === station,
  receiver: (station) => (_, to) => to === station,
};

function noise(random) {
  return Buffer.from(Array.from({ length: 16 + Math.floor(random() * 40) }, () => random() * 256));
}

function flipped(bytes, at) {
  const copy = Buffer.from(bytes);
  copy[Math.floor(at)] ^= 1;
  return copy;
}

/** Stations `s0`, `s1` and so on, with the default times. */
export function ringConfig(size, settings) {
  const stations = Array.from({ length: size }, (_, at) => ({
    name: `s${at}`,
    nodes: [{ a: `192.0.2.${at + 1}`, b: `198.51.100.${at + 1}` }],
  }));
  return { key: "ab".repeat(32), port: 7410, holdMs: 20, replyMs: 50, rearmMs: 5000, stations, ...settings };
}

export class SimulatedRing {
  clock = new SimulatedClock();
  /** Each `{medium, touches, data, gap}`. One with no `medium` is on both. */
  faults = new Set();
  /** Every pass of a token that was sent, and every change of selection. */
  passes = [];
  changes = [];
  answers = [];
  /** What each station last saw, and every fault that it has ever named. */
  sights = [];
  named = [];
  runners = [];
  stalled = new Set();
  /** Gives true for a frame that is lost on both media. */
  swallows = () => false;
  /** Every parcel that was sent, and what carries each copy of one. */
  parcels = [];
  carryParcel = (bytes, hop) => this.carry(bytes, hop);
  #stops = [];
  #arrivalsMs = new Map();

  /** With `bare`, no station starts by itself: each gets its runner from `attach`. */
  constructor({ size, seed = 1, bare = false, ...settings }) {
    this.config = ringConfig(size, settings);
    this.timing = timingOf(this.config);
    this.codec = new Codec(this.config);
    this.random = seededRandom(seed);
    this.all = [...Array(size).keys()];
    for (const at of bare ? [] : this.all) this.clock.after(this.random() * 100, () => this.start(at));
  }

  /** A ring whose token has gone round, and whose stations have begun to judge. */
  static async running(options) {
    const ring = new SimulatedRing(options);
    await ring.clock.until(() => ring.all.every((at) => ring.sights[at]?.faults));
    await ring.clock.advance(ring.random() * ring.timing.maxRotationMs);
    return ring;
  }

  /** Puts a station on the media. `tell` is its scan thread's ear. */
  attach(setup, tell) {
    const { self } = setup;
    this.named[self] ??= new Set();
    return this.runners[self] = new StationRunner(setup, {
      clock: this.clock,
      newRun: () => this.random().toString(36).slice(2),
      broadcast: (copies) => this.#broadcast(self, copies),
      send: (bytes, { a }) => {
        const to = this.config.stations.findIndex(({ nodes }) => nodes[0].a === a);
        this.parcels.push({ from: self, to, bytes, atMs: this.clock.now() });
        for (const medium of ["a", "b"]) this.carryParcel(bytes, { from: self, to, medium });
      },
      tell: (message) => (this.#told(self, message), tell?.(message)),
    });
  }

  start(self, settings) {
    const { clock } = this;
    const runner = this.attach({ config: { ...this.config, ...settings }, self, node: 0 });
    const host = { kind: "host", leads: true, redundancy: "single", selection: { selected: "a", latched: false } };
    this.#stops[self] = every(clock, 250, () => this.stalled.has(self) || runner.take(host));
    runner.take(host);
  }

  stop(station) {
    this.#stops[station]?.();
    this.runners[station].stop();
    this.runners[station] = this.sights[station] = undefined;
  }

  /** Gives the fault, whose `disturbedMs` is set when it first touches a frame. */
  fail({ place, station, medium, way = "data into silence", touches = PLACES[place](station) }) {
    const fault = { medium, touches, ...WAYS[way] };
    this.faults.add(fault);
    return fault;
  }

  get live() {
    return this.all.filter((at) => this.runners[at]);
  }

  selection(station) {
    return this.runners[station].station.media.selection;
  }

  /** A token counter, summed over the stations. */
  count(name) {
    return this.live.reduce((sum, at) => sum + this.runners[at].station.token.counters[name], 0);
  }

  /** Lets time pass until every fault has been named, or cleared. */
  settle() {
    return this.clock.advance(2 * this.timing.lostMs + 2 * this.timing.maxRotationMs);
  }

  /** Whether the last passes were one token going twice round the live stations, in order. */
  get rotates() {
    const { live } = this;
    const last = this.passes.slice(-2 * live.length);
    return last.length === 2 * live.length && this.clock.now() - last.at(-1).atMs < this.timing.maxRotationMs &&
      last.every(({ from, to }, index) =>
        live.includes(from) && to === live[(live.indexOf(from) + 1) % live.length] &&
        (index === 0 || from === last[index - 1].to)
      );
  }

  /** The longest that the token has stood still since a time. */
  longestPauseMs(sinceMs) {
    const fresh = this.passes.filter(({ turn }, index) => turn !== this.passes[index - 1]?.turn);
    const timesMs = [sinceMs, ...fresh.map(({ atMs }) => atMs).filter((atMs) => atMs > sinceMs), this.clock.now()];
    return Math.max(...timesMs.slice(1).map((atMs, index) => atMs - timesMs[index]));
  }

  /** Puts bytes on a medium, which keeps their order between two stations. */
  deliver(bytes, { from, to, medium }) {
    const { clock } = this;
    const hop = `${from} ${to} ${medium}`;
    const atMs = Math.max(clock.now() + 0.1 + 2 * this.random(), (this.#arrivalsMs.get(hop) ?? 0) + 0.001);
    this.#arrivalsMs.set(hop, atMs);
    const event = { kind: "datagram", bytes, medium, from: this.config.stations[from].nodes[0][medium] };
    clock.after(atMs - clock.now(), () => this.runners[to]?.take(event));
  }

  #broadcast(from, copies) {
    const frame = this.codec.decode(copies.a);
    if (frame.message?.kind === "token") {
      this.passes.push({ from, to: frame.message.to, turn: frame.turn, atMs: this.clock.now() });
    }
    if (this.swallows(frame)) return;
    for (const to of this.all.filter((to) => to !== from)) {
      for (const medium of ["a", "b"]) this.carry(copies[medium], { from, to, medium });
    }
  }

  /** Puts bytes on a medium, through its faults. */
  carry(sent, hop) {
    let bytes = sent;
    const babble = [];
    for (const fault of this.faults) {
      if (!bytes || (fault.medium ?? hop.medium) !== hop.medium || !fault.touches(hop.from, hop.to)) continue;
      fault.disturbedMs ??= this.clock.now();
      if (fault.gap) babble.push(fault.gap(bytes, this.random));
      if (fault.data) bytes = fault.data(bytes, this.random);
    }
    for (const each of [bytes, ...babble]) if (each) this.deliver(each, hop);
  }

  #told(station, message) {
    if (message.kind === "change") this.changes.push({ station, atMs: this.clock.now(), ...message.change });
    if (message.kind === "answer") this.answers.push(message);
    if (message.kind !== "sight") return;
    this.sights[station] = message.sight;
    for (const fault of message.sight.faults ?? []) this.named[station].add(nameOf(fault));
  }
}

/** `cable s1 a` */
export function nameOf({ kind, station, medium, mismatch }) {
  return [kind, station, medium, mismatch].filter(Boolean).join(" ");
}

/** Breaks medium A, and gives the time from the first disturbed frame until the last station has moved to B. */
export async function recoveryMs(ring, { place, station, way }) {
  const fault = ring.fail({ place, station, way, medium: "a" });
  const movers = place === "receiver" ? [station] : ring.all.filter((at) => place !== "transmitter" || at !== station);
  await ring.clock.until(() =>
    ring.changes.length >= movers.length && movers.every((at) => ring.selection(at).latched)
  );
  return ring.clock.now() - fault.disturbedMs;
}
