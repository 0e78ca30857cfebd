import type { Problem } from "../driver.ts";
import { hex } from "../hex.ts";
import type { PlcStatus } from "../plc_status.ts";
import { say } from "./messages.ts";
import type { Df1Options } from "./options.ts";

const SLC_MODES: Record<number, string> = {
  0x00: "download",
  0x01: "remote program",
  0x03: "suspended",
  0x06: "remote run",
  0x07: "test",
  0x08: "test",
  0x09: "test",
  0x10: "download",
  0x11: "program",
  0x1b: "suspended",
  0x1e: "run",
};
const PLC5_MODES: Record<number, string> = {
  0: "program",
  2: "run",
  4: "remote program",
  5: "remote test",
  6: "remote run",
};

/** The processor types whose reply is laid out in the DF1 manual: fixed SLC, 5/01 to 5/04, MicroLogix 1000. */
const DOCUMENTED_TYPES = [0x1a, 0x18, 0x25, 0x49, 0x5b, 0x58];
const SLC_FAMILY = 0xee;

/** What the data of a diagnostic status reply says. The reply names its own family, so `model` plays no part. */
export function decodeStatus(data: Uint8Array): PlcStatus | Problem {
  const [flags = 0, family = 0, , type = 0] = data;
  if (family === SLC_FAMILY && data.length >= 20) {
    const code = data[18]! & 0x1f;
    // Where the layout is not documented, a zero is as likely to be some other field as a download.
    const mode = code === 0 && !DOCUMENTED_TYPES.includes(type) ? undefined : SLC_MODES[code];
    return statusOf(mode, { code, faulted: (data[19]! & 0x20) !== 0, faultCode: data[16]! | data[17]! << 8 });
  }
  if ((family & 0x0f) === 0x0b) {
    const code = flags & 0x07;
    return statusOf(flags & 0x10 ? "download" : PLC5_MODES[code], { code, faulted: (flags & 0x08) !== 0 });
  }
  return { problem: say.otherFamily({ type: hex(family), count: data.length }) };
}

function statusOf(
  mode: string | undefined,
  { code, ...fault }: { code: number; faulted: boolean; faultCode?: number },
): PlcStatus | Problem {
  if (mode === undefined) return { problem: say.unknownMode({ code: hex(code) }) };
  return { mode, running: mode.endsWith("run") && !fault.faulted, ...fault };
}

/** The status data of a simulated SLC 5/03, MicroLogix 1100 or PLC-5/40, with its key switch at REM. */
export function encodeStatus(
  { options, running, fault }: { options: Df1Options; running: boolean; fault: number },
): Uint8Array {
  const runs = running && fault === 0;
  if (options.model === "plc5") {
    const data = new Uint8Array(36);
    data.set([(runs ? 6 : 4) | (fault ? 0x08 : 0), 0xeb, 0x15, 0x00, 0x80, 0x01, 0x00, 0x00, options.station]);
    return data;
  }
  const [type, name] = options.model === "slc" ? [0x49, "5/03"] : [0x9c, "1763-LEC"];
  const data = new Uint8Array(24);
  data.set([0, SLC_FAMILY, options.duplex === "full" ? 0x34 : 0x36, type, 0]);
  data.set(new TextEncoder().encode(name.padEnd(11)), 5);
  data.set([fault & 0xff, fault >> 8 & 0xff, runs ? 0x06 : 0x01, fault ? 0x20 : 0], 16);
  return data;
}
