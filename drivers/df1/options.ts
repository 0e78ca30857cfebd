import type { OptionSpec, OptionValues, Problem } from "../driver.ts";
import { STATUS_OPTION } from "../plc_status.ts";
import type { Check, Duplex } from "./frames.ts";

/** The controller's family, which decides the command set and how I/O is numbered. */
export type Model = "slc" | "micrologix" | "plc5";

/** What the driver keeps of a device's options. */
export interface Df1Options {
  model: Model;
  station: number;
  source: number;
  check: Check;
  duplex: Duplex;
  duplicateDetection: boolean;
  ackTimeoutMs: number | undefined;
  maxReadBytes: number;
  maxWriteBytes: number;
  io: "slot" | "image";
  status: boolean;
}

/** Data bytes in one command. A PLC-5 write shares 240 bytes with its address. */
const SIZES = {
  slc: { usualRead: 236, mostRead: 236, write: 234 },
  micrologix: { usualRead: 206, mostRead: 236, write: 206 },
  plc5: { usualRead: 244, mostRead: 244, write: 230 },
};

/** The keys under a DF1 device's `options`. */
export const OPTIONS: Readonly<Record<string, OptionSpec>> = {
  model: { kind: "choice", choices: Object.keys(SIZES), default: "slc", help: "The controller's family" },
  station: { kind: "integer", min: 0, max: 254, default: 1, help: "The controller's node address, in decimal" },
  check: { kind: "choice", choices: ["crc", "bcc"], default: "crc", help: "The error detection set in the controller" },
  duplex: {
    kind: "choice",
    choices: ["full", "half"],
    default: "full",
    help: "full for point to point; half to be the master of polled slaves",
  },
  source: { kind: "integer", min: 0, max: 254, default: 0, help: "The gateway's own node address" },
  duplicate_detection: {
    kind: "boolean",
    default: false,
    help: "Duplicate packet detection is on in the controller, so a write whose delivery is in doubt may be sent again",
  },
  ack_timeout: {
    kind: "duration",
    optional: true,
    help: "How long to wait for an ACK or the answer to a poll; a quarter of the device's timeout when absent",
  },
  max_read_bytes: {
    kind: "integer",
    min: 8,
    max: 244,
    optional: true,
    help: "The most data in one command; 82 for an SLC 5/01, an SLC 5/02 or a MicroLogix 1000",
  },
  io: {
    kind: "choice",
    choices: ["slot", "image"],
    default: "slot",
    help: "Address SLC and MicroLogix I/O by slot (file types 8B, 8C) or by word of the whole image (82, 83)",
  },
  status: STATUS_OPTION,
};

/** Checks the options against each other. */
export function parseOptions(values: OptionValues): Df1Options | Problem {
  const model = (values.model ?? "slc") as Model;
  const { usualRead, mostRead, write } = SIZES[model];
  const maxReadBytes = Number(values.max_read_bytes ?? usualRead);
  if (maxReadBytes > mostRead) {
    return { problem: `max_read_bytes is ${maxReadBytes}, more than model ${model} can send (try ${usualRead})` };
  }
  if (model === "plc5" && values.io === "image") {
    return { problem: "io: image is for SLC and MicroLogix controllers (remove it for a PLC-5)" };
  }
  const ackTimeoutMs = values.ack_timeout as number | undefined;
  if (ackTimeoutMs !== undefined && ackTimeoutMs < 1) {
    return { problem: "ack_timeout leaves the controller no time to answer (try 250ms, or remove it)" };
  }
  return {
    model,
    station: Number(values.station ?? 1),
    source: Number(values.source ?? 0),
    check: (values.check ?? "crc") as Check,
    duplex: (values.duplex ?? "full") as Duplex,
    duplicateDetection: values.duplicate_detection === true,
    ackTimeoutMs,
    maxReadBytes,
    maxWriteBytes: Math.min(write, maxReadBytes),
    io: values.io === "image" ? "image" : "slot",
    status: values.status !== false,
  };
}
