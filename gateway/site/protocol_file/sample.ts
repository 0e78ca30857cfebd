import { areaNamed, locate } from "../../../drivers/custom/addresses.ts";
import { sampleMessage } from "../../../drivers/custom/extremes.ts";
import type { FrameValues } from "../../../drivers/custom/frame_values.ts";
import {
  isPlaceless,
  isSized,
  type MemoryPort,
  portsOf,
  type Protocol,
  type Transaction,
} from "../../../drivers/custom/protocol.ts";
import type { Limits } from "../../../drivers/driver.ts";
import { type Codec, codecsOf } from "../../core/tags/codec.ts";
import type { TagConfig } from "../../core/tags/tag_config.ts";
import { isProblem } from "../../formats/config/fields.ts";
import type { Sample } from "./shapes.ts";

/** The codec of one of a port's values. */
export function codecOf({ type, elementBytes, cellBytes, byteOrder, wordOrder }: MemoryPort): Codec {
  const point = { area: "", offset: 0, type, text: type === "string" ? { capacity: elementBytes } : undefined };
  return codecsOf({ "": { cellBytes, byteOrder, wordOrder } as Limits })({ type, point } as TagConfig);
}

/** Values that are easy to find among bytes: 1, 2, 3. */
export function sampleData(port: MemoryPort, count: number): Uint8Array {
  const { type, elementBytes } = port;
  const codec = codecOf(port) as { encode(value: unknown): ReturnType<Codec["encode"]> };
  const data = new Uint8Array(count * elementBytes);
  for (let index = 0; index < count; index++) {
    const value = type === "string" ? "TEXT".slice(0, elementBytes) : index % 9 + 1;
    const bytes = type === "bool" ? [1 - index % 2] : codec.encode(value);
    if (!isProblem(bytes)) data.set(bytes, index * elementBytes);
  }
  return data;
}

/** The message of an exchange that comes nearest to a sample, with no data. */
export function messageFor(
  transaction: Transaction,
  { protocol, sample }: { protocol: Protocol; sample: Sample },
): FrameValues {
  const point = sample.address ? locate(sample.address, protocol) : undefined;
  const place = point && !isProblem(point) ? { ...point, ...areaNamed(point.area, protocol) } : undefined;
  const served = portsOf(transaction, protocol);
  const asked = place && served.includes(place.port) ? place : undefined;
  const port = isPlaceless(transaction) ? undefined : asked?.port ?? served[0] ?? protocol.ports[0];
  const message = sampleMessage(transaction, { protocol, port });
  Object.assign(message, { station: sample.station ?? 1, sequence: 1, on: true, data: undefined });
  if (!port) return message;
  const index = (asked?.offset ?? 0) / port.elementBytes;
  const whole = transaction.purpose === "read" && !(isSized(transaction) && transaction.request.kinds.has("address"));
  const most = { read: port.maxRead, write: port.maxWrite }[transaction.purpose as string] ?? 1;
  message.count = Math.min(whole ? most : sample.count ?? 1, most, 2048);
  message.address = port.first + (whole ? index - index % most : index);
  message.number = asked?.number ?? message.number;
  if (message.bit !== undefined) message.bit = asked?.bit ?? 0;
  return message;
}
