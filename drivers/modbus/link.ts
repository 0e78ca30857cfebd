import type { Done, Failure, Link, Port, Problem, ReadRequest, Request, Text, WriteRequest } from "../driver.ts";
import { declined, Exchange, type Question } from "../exchange.ts";
import { type Area, AREA_CELLS, AREAS, unwritable } from "./addresses.ts";
import { answers, type Envelope, ENVELOPES, layOut, MAX_FRAME_BYTES, modbusMessageOf } from "./frames.ts";
import { say } from "./messages.ts";
import type { ModbusOptions } from "./options.ts";
import {
  COIL_ON,
  EXCEPTION,
  exceptionFailure,
  MASK_WRITE,
  type ModbusMessage,
  MOST,
  packBits,
  replyInWords,
  requestInWords,
  unpackBits,
  wordAt,
  WRITE_COIL,
  WRITE_COILS,
  WRITE_REGISTER,
  WRITE_REGISTERS,
} from "./pdu.ts";

const GAP_CHARS = 3.5;
/** The specification fixes the gap at this above 19,200 baud. */
const MIN_GAP_MS = 1.75;
/** Not a refusal, which would show the device as up. */
const BROADCAST: Failure = {
  kind: "no_connection",
  reason: say.broadcast,
};

class ModbusQuestion implements Question {
  constructor(readonly frame: Uint8Array, readonly envelope: Envelope, readonly into: Uint8Array | undefined) {}

  inWords(): Text {
    return requestInWords(modbusMessageOf(this.frame, this.envelope));
  }

  measure(bytes: Uint8Array, aligned: boolean): number {
    return this.envelope.measureAnswer(bytes, { frame: this.frame, aligned });
  }

  accept(reply: Uint8Array): Failure | undefined {
    const { frame, envelope, into } = this;
    const at = envelope.headBytes;
    const body = envelope.tailBytes > 0 ? reply.subarray(0, -envelope.tailBytes) : reply;
    if (!answers(body, { frame, at })) {
      const got = replyInWords(modbusMessageOf(reply, envelope));
      return { kind: "bad_frame", reason: say.unfitReply({ reply: got, request: this.inWords() }) };
    }
    const code = frame[at + 1]!;
    if (body[at + 1]! & EXCEPTION) return exceptionFailure(body[at + 2]!, code);
    if (!into) return;
    if (code <= AREAS.discrete.readFunction) unpackBits(body.subarray(at + 3), into);
    else into.set(body.subarray(at + 3));
  }
}

/** The message for a write, or why there is none. */
function writeMessage(
  { unit, writeMultiple, maskWrite }: ModbusOptions,
  request: WriteRequest,
): ModbusMessage | Problem {
  const { point: { area, offset, bit }, bytes } = request;
  const { cellBytes, writable, nouns } = AREAS[area as Area];
  if (!writable) return { problem: unwritable(area as Area) };
  const start = offset / cellBytes;
  if (bit !== undefined) {
    if (!maskWrite) return { problem: say.needsMaskWrite };
    const set = bytes[0] ? 1 << bit : 0;
    return { unit, code: MASK_WRITE, start, operand: ~(1 << bit) & 0xffff, tail: Uint8Array.of(set >> 8, set) };
  }
  const count = bytes.length / cellBytes;
  if (!Number.isInteger(count)) return { problem: say.partOfRegister };
  const coils = area === "coil";
  if (count < 1 || count > (coils ? MOST.writeBits : MOST.writeRegisters) || start + count > AREA_CELLS) {
    return { problem: say.writeTooLong({ count, nouns, start }) };
  }
  if (count === 1 && !writeMultiple) {
    return coils
      ? { unit, code: WRITE_COIL, start, operand: bytes[0] ? COIL_ON : 0 }
      : { unit, code: WRITE_REGISTER, start, operand: wordAt(bytes, 0) };
  }
  const data = coils ? packBits(bytes) : bytes;
  const tail = Uint8Array.of(data.length, ...data);
  return { unit, code: coils ? WRITE_COILS : WRITE_REGISTERS, start, operand: count, tail };
}

/** The master's end of one Modbus line. */
export class ModbusLink implements Link<ModbusOptions> {
  readonly numbered: boolean;
  readonly gapMs: number;
  readonly #envelope: Envelope;
  readonly #exchange: Exchange;
  #transaction = 0;

  constructor(port: Port) {
    const envelope = this.#envelope = ENVELOPES[port.framing];
    this.numbered = port.framing === "tcp";
    this.gapMs = this.numbered ? 0 : Math.max(GAP_CHARS * port.charMs, MIN_GAP_MS);
    this.#exchange = new Exchange(port, {
      maxFrameBytes: MAX_FRAME_BYTES,
      measure: envelope.measureReply,
      inWords: (reply) => replyInWords(modbusMessageOf(reply, envelope)),
    });
  }

  read({ unit }: ModbusOptions, request: ReadRequest): Done {
    const { area, offset, length } = request.block;
    const { readFunction, cellBytes } = AREAS[area as Area];
    return this.#ask({ unit, code: readFunction, start: offset / cellBytes, operand: length / cellBytes }, request);
  }

  write(device: ModbusOptions, request: WriteRequest): Done {
    const message = writeMessage(device, request);
    return "problem" in message ? declined(message.problem) : this.#ask(message, request);
  }

  probe({ unit }: ModbusOptions, request: Request): Done {
    return this.#ask({ unit, code: AREAS.holding.readFunction, start: 0, operand: 1 }, request);
  }

  #ask(message: ModbusMessage, { signal, into }: Request & { into?: Uint8Array }): Done {
    if (message.unit === 0 && !this.numbered) return Promise.resolve(BROADCAST);
    const envelope = this.#envelope;
    this.#transaction = (this.#transaction + 1) & 0xffff;
    const frame = envelope.seal(layOut(message, envelope), this.#transaction);
    return this.#exchange.ask(new ModbusQuestion(frame, envelope, into), signal);
  }
}
