import { crc16 } from "../crc16.ts";
import type { Text } from "../driver.ts";
import { say } from "./messages.ts";

/** The error detection that ends a message. */
export type Check = "crc" | "bcc";
/** Point to point, or a master with polled slaves. */
export type Duplex = "full" | "half";

const CODE = { soh: 0x01, stx: 0x02, etx: 0x03, eot: 0x04, enq: 0x05, ack: 0x06, dle: 0x10, nak: 0x15 } as const;
const MIN_BODY_BYTES = 6;
const MAX_BODY_BYTES = 256;
const MAX_NOISE_BYTES = 256;

/** A frame of two bytes. */
export type Control = "ack" | "nak" | "enq" | "eot";

/** The bytes of each two-byte frame. */
export const CONTROL: Readonly<Record<Control, Uint8Array>> = {
  ack: Uint8Array.of(CODE.dle, CODE.ack),
  nak: Uint8Array.of(CODE.dle, CODE.nak),
  enq: Uint8Array.of(CODE.dle, CODE.enq),
  eot: Uint8Array.of(CODE.dle, CODE.eot),
};

type Content =
  | { kind: Control }
  | { kind: "poll"; station: number }
  /** `station` is set in a half-duplex master's message. */
  | { kind: "message"; body: Uint8Array; station?: number }
  /** `otherCheck` is the body, when the first check byte is right for the check that is not in use. */
  | { kind: "damaged"; why: Text; otherCheck?: Uint8Array }
  | { kind: "noise" };

/** Something received, with its bytes as they were on the wire. */
export type Frame = Content & { raw: Uint8Array };

/** How a message is framed. `station` makes it a half-duplex master's. */
interface Envelope {
  check: Check;
  station?: number;
}

/** The check that is not this one. */
export function otherCheck(check: Check): Check {
  return check === "crc" ? "bcc" : "crc";
}

const ETX = Uint8Array.of(CODE.etx);

function checkBytes(body: Uint8Array, { check, station }: Envelope): number[] {
  if (check === "bcc") return [-body.reduce((sum, byte) => sum + byte, station ?? 0) & 0xff];
  const start = station === undefined ? 0 : crc16(Uint8Array.of(station, CODE.stx), 0);
  const crc = crc16(ETX, crc16(body, start));
  return [crc & 0xff, crc >> 8];
}

function stuffed(bytes: Iterable<number>): number[] {
  const out = [];
  for (const byte of bytes) {
    out.push(byte);
    if (byte === CODE.dle) out.push(byte);
  }
  return out;
}

/** A message as it goes on the wire. */
export function encodeMessage(body: Uint8Array, envelope: Envelope): Uint8Array {
  const { dle, soh, stx, etx } = CODE;
  const header = envelope.station === undefined ? [] : [dle, soh, ...stuffed([envelope.station])];
  return new Uint8Array([...header, dle, stx, ...stuffed(body), dle, etx, ...checkBytes(body, envelope)]);
}

/** A half-duplex poll, which ends in a BCC even on a CRC link. */
export function encodePoll(station: number): Uint8Array {
  return Uint8Array.of(CODE.dle, CODE.enq, ...stuffed([station]), -station & 0xff);
}

/** Finds the frames in a stream of bytes, however it is split. */
export class FrameParser {
  readonly #check: Check;
  readonly #half: boolean;
  readonly #emit: (frame: Frame) => void;
  #state: "outside" | "header" | "body" | "check" | "poll" | "pollCheck" = "outside";
  #afterDle = false;
  #station: number | undefined;
  #raw: number[] = [];
  #body: number[] = [];
  #checks: number[] = [];

  constructor({ check, duplex }: { check: Check; duplex: Duplex }, emit: (frame: Frame) => void) {
    this.#check = check;
    this.#half = duplex === "half";
    this.#emit = emit;
  }

  /** How many bytes have come that are not yet part of a reported frame. */
  get pendingBytes(): number {
    return this.#raw.length;
  }

  push(bytes: Uint8Array): void {
    for (const byte of bytes) {
      this.#raw.push(byte);
      if (this.#state === "check") this.#takeCheck(byte);
      else if (this.#state === "pollCheck") this.#takePollCheck(byte);
      else if (this.#afterDle) this.#takeEscaped(byte);
      else if (byte === CODE.dle) this.#afterDle = true;
      else this.#takeData(byte);
    }
  }

  /** Gives up on what is half received. Call it after a silence. */
  flush(): void {
    if (this.#raw.length > 0) this.#abandon(say.cutShort);
  }

  #takeData(byte: number): void {
    if (this.#state === "outside") {
      if (this.#raw.length >= MAX_NOISE_BYTES) this.#end({ kind: "noise" });
    } else if (this.#state === "body") {
      if (this.#body.push(byte) > MAX_BODY_BYTES) this.#abandon(say.frameTooLong);
    } else if (this.#station !== undefined) {
      this.#abandon(say.headerTooLong);
    } else {
      this.#station = byte;
      if (this.#state === "poll") this.#state = "pollCheck";
    }
  }

  #takeEscaped(byte: number): void {
    this.#afterDle = false;
    const outside = this.#state === "outside";
    if (byte === CODE.dle && outside) {
      // The first DLE may be noise, and the second the start of a frame.
      if (this.#raw.length >= MAX_NOISE_BYTES) this.#restart([byte]);
      this.#afterDle = true;
    } else if (byte === CODE.dle) {
      this.#takeData(byte);
    } else if (byte === CODE.etx && this.#state === "body") {
      this.#state = "check";
    } else if (byte === CODE.stx && this.#state === "header" && this.#station !== undefined) {
      this.#state = "body";
    } else if (byte === CODE.stx || (this.#half && (byte === CODE.soh || byte === CODE.enq))) {
      this.#restart([CODE.dle, byte]);
      this.#state = byte === CODE.stx ? "body" : byte === CODE.soh ? "header" : "poll";
    } else {
      this.#takeControl(byte);
    }
  }

  #takeControl(byte: number): void {
    const kind = (["ack", "nak", this.#half ? "eot" : "enq"] as const).find((name) => CODE[name] === byte);
    if (this.#state === "outside") {
      if (!kind) return this.#takeData(byte);
      this.#restart([CODE.dle, byte]);
      this.#end({ kind });
    } else if (!this.#half && (kind === "ack" || kind === "nak")) {
      // An embedded response: the frame around it goes on.
      this.#raw.length -= 2;
      this.#emit({ kind, raw: CONTROL[kind] });
    } else {
      this.#abandon(say.brokenByControl);
    }
  }

  #takeCheck(byte: number): void {
    if (this.#checks.push(byte) < (this.#check === "crc" ? 2 : 1)) return;
    const body = new Uint8Array(this.#body);
    const station = this.#station;
    if (body.length < MIN_BODY_BYTES) return this.#abandon(say.frameTooShort);
    const good = checkBytes(body, { check: this.#check, station }).every((value, i) => value === this.#checks[i]);
    if (good) this.#end({ kind: "message", body, station });
    else this.#abandon(say.failedCheck({ check: this.#check.toUpperCase() }));
  }

  #takePollCheck(byte: number): void {
    const station = this.#station!;
    if ((station + byte & 0xff) === 0) this.#end({ kind: "poll", station });
    else this.#abandon(say.failedCheck({ check: "BCC" }));
  }

  /** Reports whatever came before `opening`, the last bytes received. */
  #restart(opening: number[]): void {
    this.#raw.length -= opening.length;
    if (this.#raw.length > 0) this.#abandon(say.brokenByFrame);
    this.#raw = opening;
  }

  #abandon(why: Text): void {
    if (this.#state === "outside") return this.#end({ kind: "noise" });
    const body = new Uint8Array(this.#body);
    const fits = checkBytes(body, { check: otherCheck(this.#check), station: this.#station })[0] === this.#checks[0];
    this.#end({ kind: "damaged", why, otherCheck: fits ? body : undefined });
  }

  #end(content: Content): void {
    const raw = new Uint8Array(this.#raw);
    this.#state = "outside";
    this.#afterDle = false;
    this.#station = undefined;
    this.#raw = [];
    this.#body = [];
    this.#checks = [];
    this.#emit({ ...content, raw });
  }
}
