import type { OptionSpec, OptionValues, Problem } from "../driver.ts";
import { STATUS_OPTION } from "../plc_status.ts";
import type { Check, Duplex } from "./frames.ts";
import { say } from "./messages.ts";

/** The controller's family, which decides the command set and how I/O is numbered. */
type Model = "slc" | "micrologix" | "plc5";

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
  model: { kind: "choice", choices: Object.keys(SIZES), default: "slc", help: say.modelHelp },
  station: { kind: "integer", min: 0, max: 254, default: 1, help: say.stationHelp },
  check: { kind: "choice", choices: ["crc", "bcc"], default: "crc", help: say.checkHelp },
  duplex: {
    kind: "choice",
    choices: ["full", "half"],
    default: "full",
    help: say.duplexHelp,
  },
  source: { kind: "integer", min: 0, max: 254, default: 0, help: say.sourceHelp },
  duplicate_detection: {
    kind: "boolean",
    default: false,
    help: say.duplicateDetectionHelp,
  },
  ack_timeout: {
    kind: "duration",
    optional: true,
    help: say.ackTimeoutHelp,
  },
  max_read_bytes: {
    kind: "integer",
    min: 8,
    max: 244,
    optional: true,
    help: say.maxReadBytesHelp,
  },
  io: {
    kind: "choice",
    choices: ["slot", "image"],
    default: "slot",
    help: say.ioHelp,
  },
  status: STATUS_OPTION,
};

/** Checks the options against each other. */
export function parseOptions(values: OptionValues): Df1Options | Problem {
  const model = (values.model ?? "slc") as Model;
  const { usualRead, mostRead, write } = SIZES[model];
  const maxReadBytes = Number(values.max_read_bytes ?? usualRead);
  if (maxReadBytes > mostRead) {
    return { problem: say.readsTooLong({ count: maxReadBytes, model, usual: usualRead }) };
  }
  if (model === "plc5" && values.io === "image") {
    return { problem: say.imageOnPlc5 };
  }
  const ackTimeoutMs = values.ack_timeout as number | undefined;
  if (ackTimeoutMs !== undefined && ackTimeoutMs < 1) {
    return { problem: say.noAckTime };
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
