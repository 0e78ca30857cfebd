import type { CommandRequest, Done, Link, Port, ReadRequest, Request, WriteRequest } from "../driver.ts";
import { declined, Exchange } from "../exchange.ts";
import { NONE } from "../frame_scanner.ts";
import { STATUS_AREA } from "../plc_status.ts";
import { type Area, areaNamed } from "./addresses.ts";
import { encodeFrame } from "./encode.ts";
import { rangeOf, sampleMessage } from "./extremes.ts";
import { type FrameValues, frameValuesOf } from "./frame_values.ts";
import { say } from "./messages.ts";
import type { CustomOptions } from "./options.ts";
import { fieldOf, type Protocol, type Transaction } from "./protocol.ts";
import { PROTOCOL_LIMITS } from "./protocol_file.ts";
import { CustomQuestion } from "./question.ts";

/** How many unanswered requests are remembered, so that their late answers can be known and acknowledged. */
const MAX_OVERDUE = 4;

/** The master's end of a line. Its devices may each speak a protocol of their own. */
export class CustomLink implements Link<CustomOptions> {
  /** These two are those of the latest request. */
  numbered = false;
  gapMs = 0;
  readonly #port: Port;
  readonly #exchange: Exchange;
  readonly #overdue: CustomQuestion[] = [];
  readonly #areas = new WeakMap<Protocol, Map<string, Area>>();
  #latest: CustomQuestion | undefined;
  /** It starts at random, since a device may take the last number of an earlier run for a duplicate. */
  #sequence = Math.floor(Math.random() * 0x10000);

  constructor(port: Port) {
    this.#port = port;
    this.#exchange = new Exchange(port, {
      maxFrameBytes: PROTOCOL_LIMITS.frameBytes * 2,
      measure: (bytes) => this.#latest?.recognise(bytes) ?? NONE,
      inWords: (frame) => this.#latest!.answerInWords(frame),
    });
  }

  read(device: CustomOptions, { block, into, signal }: ReadRequest): Done {
    if (block.area === STATUS_AREA) {
      return this.#ask(device, { transaction: device.protocol.status!, message: frameValuesOf({}), into, signal });
    }
    const message = this.#messageAt(block, device);
    message.count = block.length / message.port!.elementBytes;
    return this.#ask(device, { transaction: message.port!.read!, message, into, signal });
  }

  write(device: CustomOptions, { point, bytes, signal }: WriteRequest): Done {
    const message = this.#messageAt(point, device);
    const { write, writeBit, elementBytes, maxWrite, type, name } = message.port!;
    const bitwise = point.bit !== undefined || (type === "bool" && writeBit !== undefined);
    const transaction = bitwise ? writeBit : write;
    if (!transaction) return declined(say.cannotWrite({ port: name }));
    const count = bitwise ? 1 : bytes.length / elementBytes;
    if (!Number.isInteger(count) || count > maxWrite || !Number.isInteger(message.address)) {
      return declined(say.wholeValues({ port: name, type }));
    }
    Object.assign(message, bitwise ? { count, bit: point.bit, on: bytes[0] !== 0 } : { count, data: bytes.slice() });
    return this.#ask(device, { transaction, message, signal });
  }

  probe(device: CustomOptions, { signal }: Request): Done {
    const { protocol } = device;
    const port = protocol.status ? undefined : protocol.ports[0]!;
    const transaction = protocol.status ?? port!.read!;
    const message = frameValuesOf({ ...sampleMessage(transaction, { protocol, port }), data: undefined });
    return this.#ask(device, { transaction, message, signal });
  }

  command(device: CustomOptions, { name, args, signal }: CommandRequest): Done {
    const transaction = device.protocol.commands.get(name);
    if (!transaction) return declined(say.noCommand({ name }));
    const message = frameValuesOf({ args: {} });
    for (const field of transaction.request.fields.filter(({ kind }) => kind === "argument")) {
      const { min, max } = rangeOf(field);
      const value = args[field.name];
      if (typeof value !== "number" || !(value >= min && value <= max)) {
        return declined(say.badArgument({ command: name, argument: field.name, min, max }));
      }
      message.args![field.name] = value;
    }
    return this.#ask(device, { transaction, message, signal });
  }

  #messageAt({ area, offset }: { area: string; offset: number }, { protocol }: CustomOptions): FrameValues {
    const areas = this.#areas.get(protocol) ?? this.#areas.getOrInsert(protocol, new Map());
    const { port, number } = areas.get(area) ?? areas.getOrInsert(area, areaNamed(area, protocol));
    return frameValuesOf({ port, number, address: port.first + offset / port.elementBytes });
  }

  #ask(
    { protocol, station }: CustomOptions,
    asked: { transaction: Transaction; message: FrameValues; into?: Uint8Array; signal: AbortSignal },
  ): Done {
    const { transaction, message, into, signal } = asked;
    message.station = station;
    message.sequence = this.#sequence++ % (fieldOf(transaction.request, "sequence")?.capacity ?? 1);
    const bytes = encodeFrame(transaction.request, message);
    if ("problem" in bytes) return declined(bytes.problem);
    const owed = this.#retire();
    const question = this.#latest = new CustomQuestion({
      frame: owed ? Uint8Array.of(...owed, ...bytes) : bytes,
      protocol,
      transaction,
      message,
      into,
      port: this.#port,
      overdue: this.#overdue,
    });
    this.numbered = transaction.numbered;
    this.gapMs = this.#gapAfter(question, protocol);
    return this.#exchange.ask(question, signal);
  }

  /** Remembers the last request if it went unanswered. Gives an acknowledgement if its device may still wait for one. */
  #retire(): Uint8Array | undefined {
    const last = this.#latest;
    if (!last || last.answered) return undefined;
    if (this.numbered && this.#overdue.push(last) > MAX_OVERDUE) this.#overdue.shift();
    return last.acknowledged ? last.acknowledgement() : undefined;
  }

  /** On a bus where only the gateway acknowledges, that frame must have left before the silence begins. */
  #gapAfter(question: CustomQuestion, { gapMs, gapChars, ack }: Protocol): number {
    const { charMs } = this.#port;
    const ackChars = ack && !ack.byDevice ? question.acknowledgement()?.length ?? 0 : 0;
    return Math.max(gapMs, gapChars * charMs) + ackChars * charMs;
  }
}
