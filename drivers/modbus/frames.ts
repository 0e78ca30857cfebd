import { crc16 } from "../crc16.ts";
import type { Framing } from "../driver.ts";
import { damaged } from "../exchange.ts";
import { type Measure, MORE, NONE } from "../frame_scanner.ts";
import { dataBytes, EXCEPTION, isRead, type ModbusMessage, replyLength, requestLength, wordAt } from "./pdu.ts";

/** The longest frame, which is one of Modbus TCP. */
export const MAX_FRAME_BYTES = 260;
const MAX_MESSAGE_BYTES = 254;
const MBAP_BYTES = 6;
const CRC_BYTES = 2;

/** What stands round a message: the MBAP header on TCP, the CRC on a serial line. */
export interface Envelope {
  headBytes: number;
  tailBytes: number;
  /** Fills in the head and tail of a frame whose message is in place. */
  seal(frame: Uint8Array, transaction: number): Uint8Array;
  measureRequest: Measure;
  measureReply: Measure;
  /** Measures only the answer to the frame `request`. */
  measureAnswer(bytes: Uint8Array, asked: { frame: Uint8Array; aligned: boolean }): number;
}

/**
 * The length of the message at `at` if, as far as it has come, it repeats all that it must of the request's. Judging
 * each byte as it comes keeps noise from being waited on as the start of a long frame.
 */
function answerLength(bytes: Uint8Array, { frame, at }: { frame: Uint8Array; at: number }): number {
  const code = frame[at + 1]!;
  if (bytes.length > at && bytes[at] !== frame[at]) return NONE;
  if (bytes.length <= at + 1) return MORE;
  if (bytes[at + 1] === (code | EXCEPTION)) return 3;
  if (bytes[at + 1] !== code) return NONE;
  if (isRead(code)) {
    const count = dataBytes(code, wordAt(frame, at + 4));
    return bytes.length > at + 2 && bytes[at + 2] !== count ? NONE : 3 + count;
  }
  const length = replyLength(frame, at);
  for (let i = at + 2; i < Math.min(at + length, bytes.length); i++) if (bytes[i] !== frame[i]) return NONE;
  return length;
}

/** Whether a whole message is the answer to the request's. Both start at `at`. */
export function answers(reply: Uint8Array, request: { frame: Uint8Array; at: number }): boolean {
  return answerLength(reply, request) === reply.length - request.at;
}

function measureRtu(bytes: Uint8Array, messageBytes: number): number {
  if (messageBytes <= 0) return messageBytes;
  if (messageBytes > MAX_MESSAGE_BYTES) return NONE;
  const length = messageBytes + CRC_BYTES;
  if (bytes.length < length) return MORE;
  return crc16(bytes.subarray(0, length), 0xffff) === 0 ? length : damaged(length);
}

const RTU: Envelope = {
  headBytes: 0,
  tailBytes: CRC_BYTES,
  seal(frame: Uint8Array): Uint8Array {
    const crc = crc16(frame.subarray(0, -CRC_BYTES), 0xffff);
    frame[frame.length - 2] = crc;
    frame[frame.length - 1] = crc >> 8;
    return frame;
  },
  measureRequest: (bytes) => measureRtu(bytes, requestLength(bytes, 0)),
  measureReply: (bytes) => measureRtu(bytes, replyLength(bytes, 0)),
  measureAnswer(bytes, { frame }): number {
    const length = measureRtu(bytes, answerLength(bytes, { frame, at: 0 }));
    // One flipped bit makes a long reply look like a damaged exception, while the device is still sending.
    return length < NONE && bytes[1]! & EXCEPTION ? NONE : length;
  },
};

/** Measures by the header alone. */
function measureMbap(bytes: Uint8Array): number {
  if (bytes[2] || bytes[3] || bytes[4]) return NONE;
  if (bytes.length < MBAP_BYTES) return MORE;
  const messageBytes = bytes[5]!;
  if (messageBytes < 2 || messageBytes > MAX_MESSAGE_BYTES || bytes[MBAP_BYTES + 1] === 0) return NONE;
  return bytes.length < MBAP_BYTES + messageBytes ? MORE : MBAP_BYTES + messageBytes;
}

/** Measures by the header, which must agree with the length that the message implies. */
function measureMbapOf(bytes: Uint8Array, messageBytes: number): number {
  return messageBytes === MORE || (messageBytes > 0 && messageBytes === bytes[5]) ? measureMbap(bytes) : NONE;
}

const MBAP: Envelope = {
  headBytes: MBAP_BYTES,
  tailBytes: 0,
  seal(frame, transaction): Uint8Array {
    frame[0] = transaction >> 8;
    frame[1] = transaction;
    frame[5] = frame.length - MBAP_BYTES;
    return frame;
  },
  measureRequest(bytes): number {
    const messageBytes = requestLength(bytes, MBAP_BYTES);
    const unknown = messageBytes === NONE && bytes[MBAP_BYTES + 1]! < EXCEPTION;
    return unknown ? measureMbap(bytes) : measureMbapOf(bytes, messageBytes);
  },
  measureReply: (bytes) => measureMbapOf(bytes, replyLength(bytes, MBAP_BYTES)),
  measureAnswer(bytes, { frame, aligned }): number {
    if (bytes[0] !== frame[0] || (bytes.length > 1 && bytes[1] !== frame[1])) return NONE;
    // After stray bytes the transaction number may be chance, in a late reply's data, so every field must agree.
    return aligned ? measureMbap(bytes) : measureMbapOf(bytes, answerLength(bytes, { frame, at: MBAP_BYTES }));
  },
};

/** MBAP on `tcp`, RTU on `serial`. */
export const ENVELOPES: Readonly<Record<Framing, Envelope>> = { tcp: MBAP, serial: RTU };

/** The message inside a frame. */
export function modbusMessageOf(frame: Uint8Array, { headBytes, tailBytes }: Envelope): Uint8Array {
  return frame.subarray(headBytes, frame.length - tailBytes);
}

/** The frame that answers a request's: with a read's data, with what a write's reply repeats, or with an exception. */
export function replyFrame(
  request: Uint8Array,
  { answer, envelope }: { answer: Uint8Array | number; envelope: Envelope },
): Uint8Array {
  const { headBytes, tailBytes } = envelope;
  const [unit, code] = [request[headBytes]!, request[headBytes + 1]!];
  const refused = typeof answer === "number";
  const head = refused ? [unit, code | EXCEPTION, answer] : isRead(code) ? [unit, code, answer.length] : [unit, code];
  const reply = new Uint8Array(headBytes + head.length + (refused ? 0 : answer.length) + tailBytes);
  reply.set(head, headBytes);
  if (!refused) reply.set(answer, headBytes + head.length);
  return envelope.seal(reply, wordAt(request, 0));
}

/** A request's frame, still to be sealed. */
export function layOut(
  { unit, code, start, operand, tail }: ModbusMessage,
  { headBytes, tailBytes }: Envelope,
): Uint8Array {
  const frame = new Uint8Array(headBytes + 6 + (tail?.length ?? 0) + tailBytes);
  frame[headBytes] = unit;
  frame[headBytes + 1] = code;
  frame[headBytes + 2] = start >> 8;
  frame[headBytes + 3] = start;
  frame[headBytes + 4] = operand >> 8;
  frame[headBytes + 5] = operand;
  if (tail) frame.set(tail, headBytes + 6);
  return frame;
}
