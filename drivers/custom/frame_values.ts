import { type Field, isSized, type MemoryPort, type Transaction } from "./protocol.ts";

/** What a request and its answer are about. Encoding reads it; parsing fills in what is unknown, and checks the rest. */
export interface FrameValues {
  port: MemoryPort | undefined;
  /** Of a numbered port: the 7 of N7. */
  number: number | undefined;
  station: number | undefined;
  /** Of the first element, as the manual counts. */
  address: number | undefined;
  /** In elements. */
  count: number | undefined;
  sequence: number | undefined;
  bit: number | undefined;
  on: boolean | undefined;
  status: number | undefined;
  args: Record<string, number> | undefined;
  /** As in the device's image. */
  data: Uint8Array | undefined;
}

/** A message of which only this is known. Every one has the same shape, which keeps the parser quick. */
export function frameValuesOf(known: Partial<FrameValues>): FrameValues {
  const { port, number, station, address, count, sequence, bit, on, status, args, data } = known;
  return { port, number, station, address, count, sequence, bit, on, status, args, data };
}

/** What is known of a request before it is parsed: whatever its frame has no field for. */
export function impliedValues(transaction: Transaction, port: MemoryPort | undefined): FrameValues {
  if (!port) return frameValuesOf({});
  const { purpose, request: { kinds } } = transaction;
  return frameValuesOf({
    port,
    address: kinds.has("address") ? undefined : port.first,
    count: isSized(transaction) ? undefined : purpose === "read" ? port.maxRead : 1,
  });
}

/** Units of an address or size field in one element. */
export function unitsOf({ spec: { unit } }: Field, port: MemoryPort): number {
  return unit === "bytes" ? port.elementBytes : unit === "words" ? port.elementBytes / 2 : 1;
}

function allOnes(port: MemoryPort): number {
  return 256 ** port.cellBytes - 1;
}

/** The number that a field carries for a message, which must hold all that the field needs. */
export function carried(field: Field, message: FrameValues): number {
  return plainValue(field, message) * field.multiply + field.add;
}

function plainValue(field: Field, message: FrameValues): number {
  const port = message.port!;
  switch (field.kind) {
    case "station":
      return message.station!;
    case "port":
      return message.number ?? (field.encoding === "text" ? port.code.text! : port.code.number!);
    case "address":
      return message.address! * unitsOf(field, port);
    case "size":
      return message.count! * unitsOf(field, port);
    case "address_plus_size":
      return (message.address! + message.count!) * unitsOf(field, port);
    case "sequence":
      return message.sequence!;
    case "status":
      return message.status ?? field.ok[0] ?? 0;
    case "argument":
      return message.args![field.name]!;
    case "bit_position":
      return message.bit ?? 0;
    case "bit_value":
      return message.on ? field.on : field.off;
    case "bit_mask":
      return 1 << message.bit!;
    case "and_mask":
      return message.on ? allOnes(port) : allOnes(port) - (1 << message.bit!);
    default:
      return message.on ? 1 << message.bit! : 0;
  }
}

type Counted = "number" | "station" | "address" | "count" | "sequence" | "bit" | "status";

function settle(message: FrameValues, key: Counted, value: number): boolean {
  return Number.isInteger(value) && value >= 0 && (message[key] ??= value) === value;
}

function settleMask(message: FrameValues, { mask, on }: { mask: number; on?: boolean }): boolean {
  if (on !== undefined && (message.on ??= on) !== on) return false;
  return mask === 0 ? on !== undefined : mask <= allOnes(message.port!) && settle(message, "bit", Math.log2(mask));
}

/** Takes a number that came in a field into the message. False if it contradicts what is known, or means nothing. */
export function take(field: Field, number: number, message: FrameValues): boolean {
  // Adding 0 turns the -0 of a negative multiplier into 0.
  const value = (number - field.add) / field.multiply + 0;
  const port = message.port!;
  switch (field.kind) {
    case "station":
    case "sequence":
    case "status":
      return settle(message, field.kind, value);
    case "port":
      return port.numbers
        ? value >= port.numbers.min && value <= port.numbers.max && settle(message, "number", value)
        : value === plainValue(field, message);
    case "address":
      return settle(message, "address", value / unitsOf(field, port));
    case "size":
      return value > 0 && settle(message, "count", value / unitsOf(field, port));
    case "address_plus_size":
      return message.address === undefined
        ? settle(message, "address", value / unitsOf(field, port) - message.count!)
        : settle(message, "count", value / unitsOf(field, port) - message.address);
    case "argument":
      return ((message.args ??= {})[field.name] ??= value) === value;
    case "bit_position":
      return port.type === "bool" ? value === 0 : value < port.cellBytes * 8 && settle(message, "bit", value);
    case "bit_value":
      return (value === field.on || value === field.off) &&
        (message.on ??= value === field.on) === (value === field.on);
    case "bit_mask":
      return settleMask(message, { mask: value });
    case "and_mask":
      return settleMask(message, { mask: allOnes(port) - value, on: value === allOnes(port) });
    default:
      return settleMask(message, { mask: value, on: value !== 0 });
  }
}
