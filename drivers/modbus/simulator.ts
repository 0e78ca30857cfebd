import type { Memory, SimulatedDevice, Wire } from "../driver.ts";
import { serveFrames } from "../frame_scanner.ts";
import { AREA_CELLS, AREAS } from "./addresses.ts";
import { ENVELOPES, MAX_FRAME_BYTES, modbusMessageOf, replyFrame } from "./frames.ts";
import type { ModbusOptions } from "./options.ts";
import { AREA_OF, isRead, MASK_WRITE, packBits, replyLength, wordAt, writtenBytes } from "./pdu.ts";

const ILLEGAL_FUNCTION = 1;
const ILLEGAL_ADDRESS = 2;
const ILLEGAL_VALUE = 3;

/** The data that a read asks for, or an exception. */
function read(request: Uint8Array, { memory, options }: SimulatedDevice<ModbusOptions>): Uint8Array | number {
  const area = AREA_OF[request[1]!]!;
  const { cellBytes } = AREAS[area];
  const [start, count] = [wordAt(request, 2), wordAt(request, 4)];
  if (count < 1 || count > (cellBytes === 1 ? options.maxBits : options.maxRegisters)) return ILLEGAL_VALUE;
  if (start + count > AREA_CELLS) return ILLEGAL_ADDRESS;
  const bytes = memory.read({ area, offset: start * cellBytes, length: count * cellBytes });
  if (!bytes) return ILLEGAL_ADDRESS;
  return cellBytes === 1 ? packBits(bytes) : bytes;
}

/** The bytes that a write would store, or an exception. */
function toStore(request: Uint8Array, memory: Memory): Uint8Array | number {
  const [code, operand] = [request[1]!, wordAt(request, 4)];
  if (code === MASK_WRITE) {
    const old = memory.read({ area: "holding", offset: wordAt(request, 2) * 2, length: 2 });
    if (!old) return ILLEGAL_ADDRESS;
    const value = wordAt(old, 0) & operand | wordAt(request, 6) & ~operand;
    return Uint8Array.of(value >> 8, value);
  }
  return writtenBytes(request) ?? ILLEGAL_VALUE;
}

/** Carries out a write, and gives what its reply repeats, or an exception. */
function write(request: Uint8Array, { memory }: SimulatedDevice<ModbusOptions>): Uint8Array | number {
  const bytes = toStore(request, memory);
  if (typeof bytes === "number") return bytes;
  const area = AREA_OF[request[1]!]!;
  const { cellBytes } = AREAS[area];
  const offset = wordAt(request, 2) * cellBytes;
  if (offset + bytes.length > AREA_CELLS * cellBytes || !memory.write({ area, offset }, bytes)) return ILLEGAL_ADDRESS;
  return request.subarray(2, replyLength(request, 0));
}

/** Plays Modbus devices. One with `max_registers` or `max_bits` refuses a longer read, as the real one would. */
export function simulateModbus(wire: Wire, devices: () => readonly SimulatedDevice<ModbusOptions>[]): void {
  const envelope = ENVELOPES[wire.framing];
  serveFrames(wire, {
    maxFrameBytes: MAX_FRAME_BYTES,
    measure: envelope.measureRequest,
    onFrame(frame): void {
      const request = modbusMessageOf(frame, envelope);
      const [unit, code] = [request[0]!, request[1]!];
      const device = devices().find(({ options }) => options.unit === unit);
      if (!device) return;
      const result = AREA_OF[code] ? (isRead(code) ? read : write)(request, device) : ILLEGAL_FUNCTION;
      wire.send(replyFrame(frame, { answer: result, envelope }));
    },
  });
}
