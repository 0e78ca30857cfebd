import type { Done, Failure, Link, Port, ReadRequest, Request, WriteRequest } from "../driver.ts";
import { hex } from "../hex.ts";
import { fillStatus, STATUS_AREA } from "../plc_status.ts";
import { addressOf, misfit, whyReadOnly } from "./addresses.ts";
import { statusFailure } from "./codes.ts";
import { decodeStatus } from "./diagnostic_status.ts";
import { FullDuplex } from "./full_duplex.ts";
import { HalfDuplex } from "./half_duplex.ts";
import type { Df1Options } from "./options.ts";
import { bitCommand, type Command, type PcccMessage, readCommand, STATUS_COMMAND, writeCommand } from "./pccc.ts";
import type { Transport } from "./transport.ts";

/** The ACK timeout's share of a request's, which leaves room for three more tries. */
const ACK_SHARE = 1 / 4;
const ABORTED: Failure = { kind: "timeout", reason: "no reply in time" };

interface Question {
  request: Request;
  command: Command;
  inWords: () => string;
  writing?: boolean;
  /** The length that a good reply's data has, where the command fixes it. */
  replyBytes?: number;
  take?: (data: Uint8Array) => Failure | undefined;
}

/** Turns requests into PCCC commands and judges their replies. The transport delivers them. */
export class Df1Link implements Link<Df1Options> {
  readonly numbered = true;
  readonly echoSafe = true;
  readonly #transport: Transport;
  #nextTns: number;

  /** The first TNS is random because a controller would take the last one of an earlier run for a duplicate. */
  constructor(port: Port, { duplex, check, firstTns }: Df1Options & { firstTns?: number }) {
    this.#transport = new (duplex === "full" ? FullDuplex : HalfDuplex)(port, { check, duplex });
    this.#nextTns = firstTns ?? Math.floor(Math.random() * 0x10000);
  }

  read(device: Df1Options, request: ReadRequest): Done {
    const { block, into } = request;
    if (block.area === STATUS_AREA) return this.#askStatus(device, { request, take: statusInto(into, device) });
    return this.#ask(device, {
      request,
      command: readCommand(block, device),
      inWords: () => `read ${block.length} bytes from ${addressOf(block, device)}`,
      replyBytes: block.length,
      take: (data) => void into.set(data),
    });
  }

  write(device: Df1Options, request: WriteRequest): Done {
    const { point, bytes } = request;
    const address = addressOf(point, device);
    const why = whyReadOnly(point, device) ?? misfit(point, { bytes: bytes.length, written: true }) ??
      (bytes.length > device.maxWriteBytes ? `one command carries at most ${device.maxWriteBytes} bytes` : undefined);
    if (why) return Promise.resolve({ kind: "refused", reason: `${address} was not written: ${why}` });
    const { bit } = point;
    const on = bytes[0] !== 0;
    return this.#ask(device, {
      request,
      command: bit === undefined
        ? writeCommand({ ...point, bytes }, device)
        : bitCommand({ ...point, bit, on }, device),
      inWords: () => `${bit === undefined ? `write ${bytes.length} bytes to` : on ? "set" : "clear"} ${address}`,
      writing: true,
      replyBytes: 0,
    });
  }

  probe(device: Df1Options, request: Request): Done {
    return this.#askStatus(device, { request });
  }

  #askStatus(device: Df1Options, question: Pick<Question, "request" | "take">): Done {
    return this.#ask(device, { ...question, command: STATUS_COMMAND, inWords: () => "diagnostic status" });
  }

  #ask(device: Df1Options, question: Question): Done {
    const { signal, timeoutMs } = question.request;
    if (signal.aborted) return Promise.resolve(ABORTED);
    const tns = this.#nextTns;
    this.#nextTns = tns + 1 & 0xffff;
    return new Promise((resolve) => {
      const abort = (): void => {
        this.#transport.abandon();
        resolve(ABORTED);
      };
      signal.addEventListener("abort", abort, { once: true });
      this.#transport.start({
        command: { ...question.command, dst: device.station, src: device.source, sts: 0, tns },
        inWords: () => `node ${device.station}: ${question.inWords()}, TNS ${hex(tns, 4)}`,
        repeatable: !question.writing || device.duplicateDetection,
        ackMs: device.ackTimeoutMs ?? timeoutMs * ACK_SHARE,
        timeoutMs,
        finish: (result) => {
          signal.removeEventListener("abort", abort);
          resolve("kind" in result ? result : judge(result, { ...question, station: device.station }));
        },
      });
    });
  }
}

/** DST is not compared: a bridge puts its own number there. */
function judge(reply: PcccMessage, question: Question & { station: number }): Failure | undefined {
  const { station, writing = false, replyBytes = reply.data.length, take } = question;
  const failure = statusFailure(reply, { writing });
  if (reply.src !== station && failure?.kind !== "timeout") {
    return { kind: "bad_frame", reason: `node ${reply.src} replied to a command for node ${station} (check station)` };
  }
  if (failure) return failure;
  if (reply.data.length !== replyBytes) {
    const advice = writing ? "" : " (check the file's type and max_read_bytes)";
    return { kind: "bad_frame", reason: `node ${station} sent ${reply.data.length} bytes, not ${replyBytes}${advice}` };
  }
  return take?.(reply.data);
}

function statusInto(into: Uint8Array, { station }: Df1Options): Question["take"] {
  return (data) => {
    const status = decodeStatus(data);
    if (!("problem" in status)) return void fillStatus(into, status);
    return { kind: "refused", reason: `node ${station}: ${status.problem} (try status: false)`, transient: true };
  };
}
