/** Takes frames apart for a person: which bytes are which field, or the first byte that does not fit. */

import { formatAddress } from "../../../drivers/custom/addresses.ts";
import { isFalseError } from "../../../drivers/custom/answer.ts";
import { requestForms } from "../../../drivers/custom/find_request.ts";
import { carried, type FrameValues, frameValuesOf, impliedValues } from "../../../drivers/custom/frame_values.ts";
import { charOf } from "../../../drivers/custom/notation.ts";
import { parseFrame, type Trace } from "../../../drivers/custom/parse.ts";
import type { Frame, Protocol, Transaction } from "../../../drivers/custom/protocol.ts";
import { hex, hexBytes } from "../../../drivers/hex.ts";
import type { Message } from "../../../messages/message.ts";
import type { Value } from "../../core/tags/tag.ts";
import { say } from "./messages.ts";
import { codecOf } from "./sample.ts";

/** How some bytes fit a frame. */
export interface Explanation {
  transaction: Transaction;
  frame: Frame;
  message: FrameValues;
  spans: Trace["spans"];
  /** The first byte that does not fit, counted from 0, and why. */
  fault?: { at: number; why: Message };
}

function explain(bytes: Uint8Array, attempt: Omit<Explanation, "spans" | "fault">): Explanation {
  const { frame, message } = attempt;
  const trace: Trace = { spans: [] };
  const length = parseFrame(bytes, { frame, message, trace });
  const fault = trace.fault
    ? { at: trace.fault.at, why: faultInWords(trace.fault, { bytes, message }) }
    : length < bytes.length
    ? { at: length, why: say.spareBytes({ count: bytes.length - length }) }
    : undefined;
  return { ...attempt, spans: trace.spans, fault };
}

/** The attempt that fits or, failing that, the first of those that get furthest. */
function best(attempts: Explanation[]): Explanation | undefined {
  const reach = ({ fault }: Explanation): number => fault?.at ?? Infinity;
  return attempts.reduce((best, each) => reach(each) > reach(best) ? each : best, attempts[0]!);
}

/** Reads bytes as any request of the protocol, or as that of `only`. Nothing if there is no request to try. */
export function explainRequest(
  bytes: Uint8Array,
  { protocol, only, portName }: { protocol: Protocol; only?: Transaction; portName?: string },
): Explanation | undefined {
  const forms = requestForms(protocol)
    .filter(({ transaction }) => transaction === (only ?? transaction))
    .sort((a, b) => Number(b.port?.name === portName) - Number(a.port?.name === portName));
  return best(
    forms.map(({ transaction, port }) =>
      explain(bytes, { transaction, frame: transaction.request, message: impliedValues(transaction, port) })
    ),
  );
}

/** Reads bytes as the reply to a request, or as one of its errors. */
export function explainAnswer(
  bytes: Uint8Array,
  { transaction, message }: Pick<Explanation, "transaction" | "message">,
): Explanation {
  const attempts = [transaction.reply, ...transaction.errors]
    .map((frame) => explain(bytes, { transaction, frame, message: frameValuesOf(message) }));
  return best(attempts.filter(({ frame, message }, index) => index === 0 || !isFalseError(frame, message)))!;
}

function faultInWords(
  { field, at, short, found, expected }: NonNullable<Trace["fault"]>,
  { bytes, message }: { bytes: Uint8Array; message: FrameValues },
): Message {
  const { kind, name, encoding } = field;
  if (short) return say.cutShort({ name });
  if (found !== undefined) {
    const both = (value: number): string => kind === "check" ? `0x${hex(value)}` : `${value} (0x${hex(value)})`;
    const wanted = expected ?? (kind.includes("mask") || kind === "bit_value" ? NaN : carried(field, message));
    return wanted >= 0 && wanted !== found
      ? say.wrongValue({ name, found: both(found), wanted: both(wanted) })
      : say.impossibleValue({ name, found: both(found) });
  }
  const byte = bytes[at] === undefined ? say.theEnd : `${hex(bytes[at])} (${charOf(bytes[at])})`;
  if (kind === "constant") return say.wrongConstant({ byte, name, bytes: hexBytes(field.bytes) });
  if (field.doubled >= 0 && bytes[at - 1] === field.doubled) return say.notDoubled({ byte: hex(field.doubled), name });
  return kind === "data"
    ? say.wrongData({ byte, count: message.count ?? 1, type: String(message.port?.type), encoding })
    : say.wrongCharacter({ byte, name, encoding });
}

/** The address of each value in a message, and the value. */
export function valuesOf(message: FrameValues, protocol: Protocol): { address: string; value: Value }[] {
  const { port, data, address = port?.first ?? 0, on } = message;
  if (!port) return [];
  if (!data) return on === undefined ? [] : [{ address: formatAddress({ ...message, port }, protocol), value: on }];
  const { type, elementBytes } = port;
  const codec = codecOf(port);
  return Array.from({ length: data.length / elementBytes }, (_, index) => {
    const value = codec.decode(data, index * elementBytes) ?? "";
    return {
      address: formatAddress({ ...message, port, address: address + index }, protocol),
      value: type === "bool" ? Boolean(value) : value,
    };
  });
}
