import type { Clock } from "../../base/clock.ts";

/** What is wrong with one direction of a line. */
export interface MediumFaults {
  /** Nothing arrives. */
  cut?: boolean;
  /** The share of bytes that arrive as other bytes. */
  damage?: number;
  /** The share of frames that come behind a few random bytes. */
  noise?: number;
  /** Each byte arrives by itself. */
  split?: boolean;
  /** Everything takes this much longer. */
  lateMs?: number;
  /** Each frame arrives as random bytes. */
  garble?: boolean;
  /** Between frames there are random bytes (`noise`), or a transmitter says its last frame over and over (`babble`). */
  idle?: "silence" | "noise" | "babble";
  /** What a faulty receiver makes of noise: nothing, or the last frame that it heard. */
  noiseAs?: "noise" | "silence" | "data";
}

export const HEALTHY: Required<MediumFaults> = {
  cut: false,
  damage: 0,
  noise: 0,
  split: false,
  lateMs: 0,
  garble: false,
  idle: "silence",
  noiseAs: "noise",
};

/** The seven ways in which a medium fails. Noise must be there to be turned into something, so those two bring their own. */
export const MEDIUM_FAULTS = {
  "data into other data": { damage: 0.2 },
  "data into noise": { garble: true },
  "data into silence": { cut: true },
  "noise into data": { noise: 1, noiseAs: "data" },
  "noise into silence": { damage: 0.2, noiseAs: "silence" },
  "silence into data": { idle: "babble" },
  "silence into noise": { idle: "noise" },
} as const satisfies Record<string, MediumFaults>;

/** Takes bytes, with the time at which they were due: a real timer fires later than that. */
export type Arrive = (bytes: Uint8Array, dueMs: number) => void;

/** A USB adapter hands on what it has received this often. */
const LOT_MS = 16;
/** Where the speed is unknown a frame still takes time, or the fastest scan would hold a simulated clock still. */
const NETWORK_MS = 0.25;
const MOST_NOISE_BYTES = 4;
/** How often a faulty medium fills its silence. */
const STRAY_MS = 5;
/** The share of a frame's bytes that is spoilt when it is sent into that. */
const COLLISION_DAMAGE = 0.2;
const MAX_LOTS_UNDER_WAY = 65_536;

/** One direction of a simulated line: it carries bytes in order, at the line's speed, through its faults. */
export class Medium {
  /** When the last byte that was sent will have left. */
  busyUntilMs = -Infinity;
  /** Bytes that were lost because a sender outran the line. */
  overflowBytes = 0;
  readonly #clock: Clock;
  readonly #charMs: number;
  readonly #random: () => number;
  readonly #faults: MediumFaults;
  readonly #lots: { bytes: Uint8Array; dueMs: number; arrive: Arrive }[] = [];
  readonly #stray: Arrive | undefined;
  #cancel: (() => void) | undefined;
  #cancelStray: (() => void) | undefined;
  #lastFrame: Uint8Array = new Uint8Array();
  /** A frame that starts before this collides with what nobody sent. */
  #strayUntilMs = -Infinity;

  /** `faults` is looked at anew for each frame. `stray` takes what arrives though nobody sent it. */
  constructor(faults: MediumFaults, setup: { clock: Clock; charMs: number; random: () => number; stray?: Arrive }) {
    this.#stray = setup.stray;
    this.#faults = faults;
    this.#clock = setup.clock;
    this.#charMs = setup.charMs;
    this.#random = setup.random;
  }

  /** Sends a frame from `startMs`, or once the medium is free. */
  carry(frame: Uint8Array, { startMs, arrive }: { startMs: number; arrive: Arrive }): void {
    if (this.#lots.length >= MAX_LOTS_UNDER_WAY) return void (this.overflowBytes += frame.length);
    const bytes = this.#spoil(frame, startMs < this.#strayUntilMs);
    this.#lastFrame = frame.slice();
    this.#queue(bytes, { startMs, arrive });
    this.#fillSilence();
  }

  #queue(bytes: Uint8Array, { startMs, arrive }: { startMs: number; arrive: Arrive }): void {
    const { cut, split, lateMs = 0 } = this.#faults;
    const fromMs = Math.max(startMs + lateMs + (this.#charMs > 0 ? 0 : NETWORK_MS), this.busyUntilMs);
    this.busyUntilMs = fromMs + bytes.length * this.#charMs;
    if (cut) return;
    const lotBytes = split ? 1 : Math.max(1, Math.floor(LOT_MS / this.#charMs));
    for (let at = 0; at < bytes.length; at += lotBytes) {
      const end = Math.min(bytes.length, at + lotBytes);
      this.#lots.push({ bytes: bytes.subarray(at, end), dueMs: fromMs + end * this.#charMs, arrive });
    }
    this.#schedule();
  }

  /** Loses whatever is under way. */
  clear(): void {
    this.#cancel?.();
    this.#cancelStray?.();
    this.#cancel = this.#cancelStray = undefined;
    this.#lots.length = 0;
    this.busyUntilMs = this.#strayUntilMs = -Infinity;
  }

  /** Goes on from a frame until the fault ends. */
  #fillSilence(): void {
    const arrive = this.#stray;
    if (!arrive || this.#cancelStray || (this.#faults.idle ?? "silence") === "silence") return;
    this.#cancelStray = this.#clock.after(STRAY_MS, () => {
      this.#cancelStray = undefined;
      const startMs = this.#clock.now();
      if (startMs >= this.busyUntilMs && this.#faults.idle !== "silence") {
        this.#queue(this.#faults.idle === "babble" ? this.#lastFrame : this.#noise(), { startMs, arrive });
        this.#strayUntilMs = this.busyUntilMs + STRAY_MS;
      }
      this.#fillSilence();
    });
  }

  #schedule(): void {
    const next = this.#lots[0];
    if (!next || this.#cancel) return;
    this.#cancel = this.#clock.after(Math.max(0, next.dueMs - this.#clock.now()), () => {
      this.#cancel = undefined;
      const untilMs = Math.max(next.dueMs, this.#clock.now());
      // Catching up in one go keeps a coarse timer from slowing the line.
      for (let count = this.#lots.length; count > 0 && (this.#lots[0]?.dueMs ?? Infinity) <= untilMs; count--) {
        const { bytes, dueMs, arrive } = this.#lots.shift()!;
        arrive(bytes, dueMs);
      }
      this.#schedule();
    });
  }

  #spoil(frame: Uint8Array, collides: boolean): Uint8Array {
    const { damage = 0, noise = 0, garble, noiseAs } = this.#faults;
    const random = this.#random;
    const before = noise > 0 && random() < noise ? this.#noise() : [];
    const share = garble ? 1 : Math.max(damage, collides ? COLLISION_DAMAGE : 0);
    if (share === 0 && before.length === 0) return frame.slice();
    const bytes = [...before];
    for (const byte of frame) {
      if (share === 0 || random() >= share) bytes.push(byte);
      else if (noiseAs !== "silence") bytes.push(byte ^ (1 + Math.floor(random() * 255)));
    }
    return Uint8Array.from(bytes);
  }

  #noise(): Uint8Array {
    const { noiseAs } = this.#faults;
    if (noiseAs === "data") return this.#lastFrame;
    const length = noiseAs === "silence" ? 0 : 1 + Math.floor(this.#random() * MOST_NOISE_BYTES);
    return Uint8Array.from({ length }, () => this.#random() * 256);
  }
}
