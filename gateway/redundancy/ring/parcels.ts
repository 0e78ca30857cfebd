/**
 * Datagrams from one station's scan thread to another's, beside the token: sealed JSON that starts `TWP1`. A released
 * station would take one for noise, so they go only to a station that shares tags, or in answer to one of its own.
 */

import { Buffer } from "node:buffer";
import { keyFor, seal, type Unreadable, unseal } from "../datagram/sealed.ts";
import type { RingConfig } from "./api.ts";

const MAGIC = Buffer.from("TWP1");
/** Parcels of one station that may overtake each other. */
const COUNTS_KEPT = 256;

/** The longest JSON of a message. With its envelope it fits one Ethernet packet, over IPv6 too. */
export const MESSAGE_BYTES = 1250;

/** Where a message goes. With no `run` it is a question, for whichever run of that station shares tags. */
export interface Addressee {
  station: string;
  run?: string;
  /** A time on the clock of the station that asks. */
  stampMs: number;
}

/** A message that is authentic, from the run that is on the ring, for this run, and here for the first time. */
export interface Parcel<Content = object> extends Required<Addressee> {
  /** Rises with each that its run sends. */
  count: number;
  message: Content;
}

/** A parcel on the wire. Both media carry the same bytes. */
export interface Envelope extends Omit<Parcel, "station"> {
  ring: string;
  from: number;
  /** The run that it is for. */
  to: string;
}

export function isParcel(bytes: Buffer): boolean {
  return MAGIC.equals(bytes.subarray(0, MAGIC.length));
}

/** Seals one run's parcels, and lets in the first copy of each of the others'. */
export class Parcels {
  readonly #key: Buffer;
  readonly #own: Pick<Envelope, "ring" | "from" | "run">;
  readonly #seen = new Map<number, { run: string; counts: Set<number>; floor: number }>();
  #count = 0;

  constructor({ key }: RingConfig, own: Pick<Envelope, "ring" | "from" | "run">) {
    this.#key = keyFor("twinline ring parcels", key);
    this.#own = own;
  }

  seal(message: object, { run: to, stampMs }: Required<Addressee>): Buffer {
    const envelope: Envelope = { ...this.#own, to, count: ++this.#count, stampMs: Math.floor(stampMs), message };
    return seal(envelope, { magic: MAGIC, key: this.#key });
  }

  open(bytes: Buffer): Envelope | Unreadable {
    return unseal(bytes, { magic: MAGIC, key: this.#key, fits });
  }

  /** `sender` has the run that the ring's frames have proved to be live. */
  take(
    { from, run, to, count, stampMs, message }: Envelope,
    sender: Pick<Addressee, "station" | "run">,
  ): Parcel | undefined {
    if (run !== sender.run || to !== this.#own.run) return undefined;
    if (this.#seen.get(from)?.run !== run) this.#seen.set(from, { run, counts: new Set(), floor: 0 });
    const seen = this.#seen.get(from)!;
    if (count <= seen.floor || seen.counts.has(count)) return undefined;
    if (seen.counts.add(count).size > COUNTS_KEPT) {
      const oldest = seen.counts.values().next().value!;
      seen.counts.delete(oldest);
      seen.floor = Math.max(seen.floor, oldest);
    }
    return { station: sender.station, run, count, stampMs, message };
  }
}

function fits({ from, count, stampMs, run, message }: Envelope): boolean {
  return [from, count, stampMs].every(Number.isSafeInteger) && typeof run === "string" &&
    typeof message === "object" && message !== null;
}
