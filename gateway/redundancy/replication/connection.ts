import { Buffer } from "node:buffer";
import { randomBytes } from "node:crypto";
import { packJson, unpackJson } from "../../../data/json_bytes.ts";
import { MessageError, messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import type { Clock } from "../../base/clock.ts";
import type { Dropped } from "./api.ts";
import { say } from "./messages.ts";
import type { Wire } from "./network.ts";
import { checkStamp } from "./sample_records.ts";
import { Seal, TAG_BYTES } from "./seal.ts";
import type { Messages } from "./wire.ts";

const MAGIC = Buffer.from("TWL1");
const GREETING_BYTES = MAGIC.length + 32;
export const MAX_FRAME_BYTES = 32 * 2 ** 20;
/** Until the other side has shown that it has the key. */
const MAX_FIRST_FRAME_BYTES = 4096;
const MAX_UNSENT_BYTES = MAX_FRAME_BYTES + 8 * 2 ** 20;

interface ConnectionOptions {
  clock: Clock;
  /** In hex. */
  key: string;
  /** Of this node, and of the other. */
  names: [own: string, peer: string];
  dropped: Dropped;
  /** The other side has the key, and is answering now. */
  proven(): void;
  take(message: { kind: string }, bytes: Uint8Array): void;
  closed(reason: Message): void;
}

/** Messages over one wire. Each side greets with a fresh nonce, and then sends frames: a length, and a sealed message. */
export class Connection {
  /** When this side sent the newest beat that has come back; at first, when it was made. */
  heardMs: number;
  skewMs = 0;
  proven = false;
  readonly #wire: Wire;
  readonly #options: ConnectionOptions;
  readonly #greeting = Buffer.concat([MAGIC, randomBytes(GREETING_BYTES - MAGIC.length)]);
  #seals: { out: Seal; in: Seal } | undefined;
  #parts: Uint8Array[] = [];
  #heldBytes = 0;
  #neededBytes = GREETING_BYTES;
  #inFrame = false;
  #echoMs: number | undefined;
  #closed = false;

  constructor(wire: Wire, options: ConnectionOptions) {
    this.#wire = wire;
    this.#options = options;
    this.heardMs = options.clock.now();
    wire.follow({
      bytes: (bytes) => this.#receive(bytes),
      closed: (reason) => this.close(reason, this.#inFrame || this.#heldBytes > 0 ? "cut" : undefined),
    });
    wire.send(this.#greeting);
  }

  send(message: { kind: string }, bytes?: Uint8Array): void {
    if (this.#closed || !this.#seals) return;
    const plain = packJson(message, bytes);
    const length = plain.length + TAG_BYTES;
    if (length > MAX_FRAME_BYTES || this.#wire.unsentBytes + length > MAX_UNSENT_BYTES) {
      return this.close(say.unsendable({ kind: message.kind, bytes: length }), "overflowed");
    }
    const frame = Buffer.allocUnsafe(4 + length);
    frame.writeUInt32BE(length);
    frame.set(this.#seals.out.close(plain), 4);
    this.#wire.send(frame);
  }

  beat(): void {
    const { clock } = this.#options;
    const beat: Messages["beat"] = { nowMs: clock.now(), echoMs: this.#echoMs, utcMs: clock.utc() };
    this.send({ kind: "beat", ...beat });
  }

  close(reason: Message, dropped?: keyof Dropped): void {
    if (this.#closed) return;
    this.#closed = true;
    if (dropped) this.#options.dropped[dropped]++;
    this.#wire.close();
    this.#options.closed(reason);
  }

  #receive(bytes: Uint8Array): void {
    this.#parts.push(bytes);
    this.#heldBytes += bytes.length;
    while (!this.#closed && this.#heldBytes >= this.#neededBytes) {
      const held = this.#parts.length === 1 ? this.#parts[0]! : Buffer.concat(this.#parts);
      const part = Buffer.from(held.buffer, held.byteOffset, this.#neededBytes);
      this.#heldBytes -= part.length;
      this.#parts = this.#heldBytes > 0 ? [held.subarray(part.length)] : [];
      if (!this.#seals) this.#takeGreeting(part);
      else if (this.#inFrame) this.#takeFrame(part);
      else this.#takeLength(part.readUInt32BE());
    }
  }

  #takeGreeting(theirs: Buffer): void {
    if (!theirs.subarray(0, MAGIC.length).equals(MAGIC)) return this.close(say.notTwinline, "foreign");
    const { key, names: [own, peer] } = this.#options;
    const secret = Buffer.from(key, "hex");
    this.#seals = {
      out: new Seal(secret, { salt: Buffer.concat([this.#greeting, theirs]), purpose: `link from ${own}` }),
      in: new Seal(secret, { salt: Buffer.concat([theirs, this.#greeting]), purpose: `link from ${peer}` }),
    };
    this.#neededBytes = 4;
    this.beat();
  }

  #takeLength(length: number): void {
    if (length < TAG_BYTES || length > (this.proven ? MAX_FRAME_BYTES : MAX_FIRST_FRAME_BYTES)) {
      return this.close(say.badFrameLength({ bytes: length }), "forged");
    }
    [this.#inFrame, this.#neededBytes] = [true, length];
  }

  #takeFrame(sealed: Uint8Array): void {
    [this.#inFrame, this.#neededBytes] = [false, 4];
    const plain = this.#seals!.in.open(sealed);
    if (!plain) return this.close(say.wrongSeal, "forged");
    try {
      const { value: message, tail } = unpackJson<{ kind: string }>(plain);
      if (message.kind === "beat") this.#takeBeat(message as unknown as Messages["beat"]);
      else if (this.proven) this.#options.take(message, tail);
    } catch (error) {
      this.close(say.unusable({ cause: messageOf(error) }), "malformed");
    }
  }

  #takeBeat({ nowMs, echoMs, utcMs }: Messages["beat"]): void {
    // One from the future would hide any later silence, and keep the standby's values good.
    if (echoMs !== undefined && !(Number.isFinite(echoMs) && echoMs <= this.#options.clock.now())) {
      throw new MessageError(say.falseEcho);
    }
    checkStamp(utcMs);
    this.#echoMs = nowMs;
    this.heardMs = echoMs ?? this.heardMs;
    this.skewMs = Math.abs(this.#options.clock.utc() - utcMs);
    if (this.proven) return;
    this.proven = true;
    this.beat();
    this.#options.proven();
  }
}
