/** A ring frame on the wire: sealed JSON that starts `TWR1`. Unknown fields and kinds of message are ignored. */

import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import type { Worded } from "../../../messages/worded.ts";
import type { Side } from "../../core/devices/config.ts";
import { keyFor, seal, type Unreadable, unseal } from "../datagram/sealed.ts";
import { MEDIA, type Redundancy, type RingConfig, type RingOrder, type Selection } from "./api.ts";

const MAGIC = Buffer.from("TWR1");

/** What keeps the token going. Stations are named by their place in the ring. */
export type TokenMessage =
  | { kind: "token"; to: number }
  | { kind: "who_follows"; station: number }
  | { kind: "set_successor"; to: number }
  | { kind: "solicit" | "claim" };

export type RingMessage =
  | TokenMessage
  | { kind: "status" }
  | { kind: "order"; to: number; id: string; order: RingOrder; user: string }
  | { kind: "answer"; to: number; id: string } & Partial<Worded<"error">>;

/** What a station says of itself in every frame. */
export interface Status extends Selection {
  /** A bit for each station that it hears well on A, and on B. */
  hears: [a: number, b: number];
  host: "ok" | "stalled";
  redundancy: Redundancy;
  /** How many tags it shares. A released station does not say. */
  shares?: number;
}

/** A frame that was heard, by its run and count. With `1`, its sender is asked to echo in return. */
export type Echo = [run: string, count: number, asks: 0 | 1];

export interface Frame {
  /** A hash of what all stations must agree on. */
  ring: string;
  from: number;
  medium: Side;
  /** Random at each start. */
  run: string;
  /** The live count. */
  count: number;
  echoes: Echo[];
  /** The number of the token's last pass. */
  turn: number;
  message: RingMessage;
  status: Status;
}

/** Whether a mask of {@link Status.hears} has a station. */
export function has(mask: number, station: number): boolean {
  return (mask >>> station & 1) === 1;
}

/** Seals and opens the frames of one ring. */
export class Codec {
  readonly ring: string;
  readonly #key: Buffer;

  constructor({ key, stations, holdMs, replyMs }: RingConfig) {
    this.#key = keyFor("twinline ring", key);
    const agreed = JSON.stringify([stations.map(({ name }) => name), holdMs, replyMs]);
    this.ring = createHash("sha256").update(agreed).digest("base64url").slice(0, 8);
  }

  encode({ status, ...rest }: Omit<Frame, "ring">): Buffer {
    return seal({ ring: this.ring, ...rest, status }, { magic: MAGIC, key: this.#key });
  }

  decode(bytes: Buffer): Frame | Unreadable {
    return unseal(bytes, { magic: MAGIC, key: this.#key, fits });
  }
}

function fits({ from, count, turn, run, echoes, message, status }: Frame): boolean {
  return [from, count, turn, status.hears[0], status.hears[1]].every(Number.isSafeInteger) &&
    typeof run === "string" && echoes.every(Array.isArray) && typeof message.kind === "string" &&
    MEDIA.includes(status.selected);
}
