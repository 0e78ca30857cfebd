/** The least and the most that an exchange can carry. */
import { type FrameValues, frameValuesOf } from "./frame_values.ts";
import { type Field, isSized, type MemoryPort, type Protocol, type Transaction } from "./protocol.ts";

/** A message for an exchange, with the least of every value or with the most. */
export function sampleMessage(
  transaction: Transaction,
  { protocol, port, most }: { protocol: Pick<Protocol, "stations">; port?: MemoryPort; most?: boolean },
): FrameValues {
  const end = most ? "max" : "min";
  const { purpose, request } = transaction;
  const count = port &&
    (purpose === "read" && (most || !isSized(transaction))
      ? port.maxRead
      : purpose === "write" && most
      ? port.maxWrite
      : 1);
  const args = request.fields.filter(({ kind }) => kind === "argument").map((arg) => [arg.name, rangeOf(arg)[end]]);
  return frameValuesOf({
    port,
    number: port?.numbers?.[end],
    station: protocol.stations?.[end] ?? 0,
    address: port && port.first + (most ? port.count - count! : 0),
    count,
    sequence: 0,
    bit: port && purpose === "write_bit" && port.type !== "bool" ? most ? port.cellBytes * 8 - 1 : 0 : undefined,
    on: most ?? false,
    args: Object.fromEntries(args),
    data: port && new Uint8Array(Math.min(count! * port.elementBytes, 2 ** 16)),
  });
}

/** The values that a station or argument field can carry. */
export function rangeOf({ capacity, multiply, add, spec }: Field): { min: number; max: number } {
  const ends = [-add / multiply, (capacity - 1 - add) / multiply];
  return {
    min: spec.min ?? Math.max(0, Math.ceil(Math.min(...ends))),
    max: spec.max ?? Math.floor(Math.max(...ends)),
  };
}
