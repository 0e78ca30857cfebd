import { asciiBytes, asciiText, enclose, ENQ, EOT, ETX, NAK, nextControl, STX } from "../ascii.ts";
import { MORE, NONE } from "../frame_scanner.ts";

export const MAX_FRAME_BYTES = 32;
/** The largest count that is written alike in decimal and in hex. */
export const MAX_BITS = 9;

/** `BR` reads bits, `RR` starts the PLC's program and `RS` stops it. `station` is its two characters on the wire. */
export type GoldsecRequest =
  | { station: string; command: "BR"; address: string; count: number }
  | { station: string; command: "RR" | "RS" };

const REQUEST = /^([\dA-F]{2})(?:(RR|RS)|BR([A-Z][\dA-F]{4})0(\d))$/;
const REPLY = /^[\dA-F]{2}(RR|RS|BR[01]+)$/;
/** What follows the station in a refusal is not published. */
const REFUSAL_BYTES = 3;

function textOf(frame: Uint8Array): string {
  return asciiText(frame.subarray(1, -1));
}

export function encodeRequest(request: GoldsecRequest): Uint8Array {
  const range = request.command === "BR" ? `${request.address}0${request.count}` : "";
  return enclose(request.station + request.command + range, [ENQ, EOT]);
}

/** Takes a measured request apart. */
export function decodeRequest(frame: Uint8Array): GoldsecRequest {
  const [, station = "", command, address = "", count] = REQUEST.exec(textOf(frame))!;
  if (command === "RR" || command === "RS") return { station, command };
  return { station, command: "BR", address, count: Number(count) };
}

/** The reply with these bits, lowest address first; a refusal where there are none to give. */
export function encodeReply({ station, command }: GoldsecRequest, bits: number[] | undefined): Uint8Array {
  return bits ? enclose(station + command + bits.join(""), [STX, ETX]) : Uint8Array.of(NAK, ...asciiBytes(station));
}

/** What a measured reply says. A refusal has no command. */
export function decodeReply(frame: Uint8Array): { station: string; command?: string; bits: number[] } {
  const station = asciiText(frame.subarray(1, 3));
  if (frame[0] === NAK) return { station, bits: [] };
  const text = textOf(frame);
  return { station, command: text.slice(2, 4), bits: Array.from(text.slice(4), Number) };
}

function measure(bytes: Uint8Array, { close, pattern }: { close: number; pattern: RegExp }): number {
  const end = nextControl(bytes.subarray(0, MAX_FRAME_BYTES));
  if (end < 0) return MORE;
  return bytes[end] === close && pattern.test(asciiText(bytes.subarray(1, end))) ? end + 1 : NONE;
}

export function measureRequest(bytes: Uint8Array): number {
  return bytes[0] === ENQ ? measure(bytes, { close: EOT, pattern: REQUEST }) : NONE;
}

export function measureReply(bytes: Uint8Array): number {
  if (bytes[0] === STX) return measure(bytes, { close: ETX, pattern: REPLY });
  if (bytes[0] !== NAK) return NONE;
  if (bytes.length < REFUSAL_BYTES) return MORE;
  return /^[\dA-F]{2}$/.test(asciiText(bytes.subarray(1, REFUSAL_BYTES))) ? REFUSAL_BYTES : NONE;
}

/** Measures only the answer to `request`. */
export function measureAnswer(bytes: Uint8Array, request: GoldsecRequest): number {
  const length = measureReply(bytes);
  if (length <= 0) return length;
  const { station, command, bits } = decodeReply(bytes.subarray(0, length));
  const fits = command === request.command && bits.length === (request.command === "BR" ? request.count : 0);
  return station === request.station && (fits || command === undefined) ? length : NONE;
}
