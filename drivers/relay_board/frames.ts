/** `ID FUNC SIZE DATA SUM`. There is no start byte, so a frame is known by its head and its sum. */
import { sum8 } from "../ascii.ts";
import { damaged } from "../exchange.ts";
import { MORE, NONE } from "../frame_scanner.ts";

const HEAD_BYTES = 3;
/** A frame without its data. */
export const ENVELOPE_BYTES = HEAD_BYTES + 1;
export const MAX_FRAME_BYTES = ENVELOPE_BYTES + 0xff;
export const MAX_ID = 0x7f;
/** In a function it marks a reply. In an ID it marks a refusal, or a board that did not answer its master. */
export const TOP_BIT = 0x80;
/** The one data byte of a refusal. */
export const REFUSAL = { unknownFunction: 0x01, badData: 0x02 } as const;

/** The relays of one board. */
export const RELAYS = 16;
export const MAPS_BYTES = 10;
export const COUNT_BYTES = 4;
export const COUNTS_BYTES = RELAYS * COUNT_BYTES;
/** A board's ID and its maps, in a master's list. */
export const RECORD_BYTES = 1 + MAPS_BYTES;
/** The most records in one reply of a master. */
export const PAGE_RECORDS = 23;

/** A reset through a master is the longest query. */
const MAX_QUERY_DATA_BYTES = 2;

/** A query or a reply, with the top bits as they are on the wire. */
export interface Frame {
  id: number;
  code: number;
  data: Uint8Array;
}

/** Whether a reply may have this much data. */
export type SizeTest = (bytes: number) => boolean;

/** A frame as it goes on the wire. */
export function encodeFrame({ id, code, data }: Frame): Uint8Array {
  const frame = Uint8Array.of(id, code, data.length, ...data, 0);
  frame[frame.length - 1] = -sum8(frame);
  return frame;
}

/** Takes a measured frame apart. Its data is part of `frame`. */
export function decodeFrame(frame: Uint8Array): Frame {
  return { id: frame[0]!, code: frame[1]!, data: frame.subarray(HEAD_BYTES, -1) };
}

/** Whether this much data is a whole number of a master's records. */
export const isPageSize: SizeTest = (bytes) => bytes % RECORD_BYTES === 0;

function measure(bytes: Uint8Array, fits: SizeTest): number {
  const size = bytes[2];
  if (size === undefined) return MORE;
  if (!(bytes[0]! & TOP_BIT ? size === 1 : fits(size))) return NONE;
  const length = ENVELOPE_BYTES + size;
  if (bytes.length < length) return MORE;
  return sum8(bytes.subarray(0, length)) === 0 ? length : damaged(length);
}

/** Measures a query to any board. */
export function measureQuery(bytes: Uint8Array): number {
  const [id = 0, code = 0] = bytes;
  return id === 0 || (id | code) & TOP_BIT ? NONE : measure(bytes, (size) => size <= MAX_QUERY_DATA_BYTES);
}

/** Measures a reply from any board. */
export function measureReply(bytes: Uint8Array): number {
  const [id = 0, code = TOP_BIT] = bytes;
  if ((id & MAX_ID) === 0 || code < TOP_BIT) return NONE;
  return measure(bytes, (size) => size === MAPS_BYTES || size === COUNTS_BYTES || isPageSize(size));
}

/** Measures only the answer to a query. */
export function measureAnswer(bytes: Uint8Array, { id, code, fits }: Omit<Frame, "data"> & { fits: SizeTest }): number {
  if ((bytes[0]! & MAX_ID) !== id || (bytes.length > 1 && bytes[1] !== (code | TOP_BIT))) return NONE;
  return measure(bytes, fits);
}
