import { plural } from "../plural.ts";
import { formatAddress } from "./addresses.ts";
import type { FrameValues } from "./frame_values.ts";
import type { Protocol, Transaction } from "./protocol.ts";

/** `station 1: read 10 values from N7:0, sequence 12` */
export function requestInWords(
  { purpose, name, request: { kinds } }: Transaction,
  { message, protocol }: { message: FrameValues; protocol: Protocol },
): string {
  const { port, count = 1, args = {} } = message;
  const address = port && formatAddress({ ...message, port }, protocol);
  const what = {
    read: `read ${plural(count, "value")} from ${address}`,
    write: `write ${plural(count, "value")} to ${address}`,
    write_bit: `${message.on ? "set" : "clear"} ${address}`,
    status: "status",
    command: [`command ${name}`, ...Object.entries(args).map(([key, value]) => `${key} ${value}`)].join(", "),
  }[purpose];
  const station = kinds.has("station") ? `station ${message.station}: ` : "";
  return `${station}${what}${kinds.has("sequence") ? `, sequence ${message.sequence}` : ""}`;
}
