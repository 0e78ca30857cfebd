import type { Buffer } from "node:buffer";
import type { Side } from "../../core/devices/config.ts";
import { MEDIA, type MediumCounters, type Mismatch, type RingNode } from "./api.ts";
import type { Codec, Frame } from "./frames.ts";
import type { Freshness } from "./freshness.ts";
import { type Envelope, isParcel, type Parcels } from "./parcels.ts";
import type { StationSetup } from "./worker_messages.ts";

/** A medium is noisy while this many bad frames have come on it within the time that makes a station lost. */
const NOISY_FRAMES = 3;

export interface Arrival {
  medium: Side;
  /** The sender's IP address. */
  from: string;
}

/** A frame to believe, with the machine that sent it. */
export type Taken = { frame: Frame; node: RingNode };

interface IntakeOptions {
  codec: Codec;
  parcels: Parcels;
  freshness: Freshness;
  lostMs: number;
  isHeard(station: number, nowMs: number): boolean;
}

/** Lets in the frames that are whole, authentic, fresh and from their sender's own address, and counts the rest. */
export class Intake {
  readonly counters: Record<Side, MediumCounters> = { a: noFrames(), b: noFrames() };
  readonly #options: IntakeOptions;
  readonly #machines = new Map<string, { station: number; node: RingNode }>();
  readonly #mismatches = new Map<number, { mismatch: Mismatch; atMs: number }>();
  /** Bad frames since a station's last good one. They tell against the medium only once another good one follows. */
  readonly #doubts = new Map<number, Side[]>();
  readonly #damageMs: Record<Side, number[]> = { a: [], b: [] };

  constructor({ config, self }: StationSetup, options: IntakeOptions) {
    this.#options = options;
    for (const [station, { nodes }] of config.stations.entries()) {
      for (const node of station === self ? [] : nodes) {
        for (const medium of MEDIA) this.#machines.set(`${medium} ${node[medium]}`, { station, node });
      }
    }
  }

  /** `damaged` is for a bad frame that tells against the medium, and not against its sender's set-up. */
  take(bytes: Buffer, arrival: Arrival & { nowMs: number }): Taken | Envelope | "damaged" | undefined {
    const { medium, from, nowMs } = arrival;
    const { codec, parcels, freshness, isHeard } = this.#options;
    const machine = this.#machines.get(`${medium} ${from}`);
    if (!machine) return void this.counters[medium].foreign++;
    const { station, node } = machine;
    const drop = (why: keyof MediumCounters, mismatch?: Mismatch): "damaged" | undefined => {
      this.counters[medium][why]++;
      if (mismatch) this.#mismatches.set(station, { mismatch, atMs: nowMs });
      if (!isHeard(station, nowMs)) return void this.#doubts.delete(station);
      this.#doubts.set(station, [medium, ...this.#doubts.get(station) ?? []].slice(0, 2 * NOISY_FRAMES));
      return "damaged";
    };
    const frame = isParcel(bytes) ? parcels.open(bytes) : codec.decode(bytes);
    if (typeof frame === "string") return drop(frame, frame === "forged" ? "key" : undefined);
    if (frame.ring !== codec.ring) return drop("foreign", "settings");
    if (frame.from !== station) return drop("foreign");
    if (!("status" in frame)) return frame;
    if (frame.medium !== medium) return drop("foreign");
    const verdict = freshness.take(frame, { machine: node, nowMs });
    if (verdict !== "fresh") return verdict === "replayed" ? drop(verdict) : undefined;
    this.counters[medium].good++;
    this.#mismatches.delete(station);
    for (const side of this.#doubts.get(station) ?? []) {
      this.#damageMs[side] = [nowMs, ...this.#damageMs[side]].slice(0, NOISY_FRAMES);
    }
    this.#doubts.delete(station);
    return { frame, node };
  }

  mismatchOf(station: number, nowMs: number): Mismatch | undefined {
    const last = this.#mismatches.get(station);
    return last && nowMs - last.atMs < this.#options.lostMs ? last.mismatch : undefined;
  }

  noisy(nowMs: number): Side[] {
    const sinceMs = nowMs - this.#options.lostMs;
    return MEDIA.filter((medium) => (this.#damageMs[medium][NOISY_FRAMES - 1] ?? -Infinity) > sinceMs);
  }
}

function noFrames(): MediumCounters {
  return { good: 0, missed: 0, forged: 0, replayed: 0, short: 0, foreign: 0 };
}
