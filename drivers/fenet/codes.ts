import { hex } from "../hex.ts";
import type { Family } from "../ls/families.ts";
import type { Refusal } from "../ls/simulated_plc.ts";
import type { PlcStatus } from "../plc_status.ts";

/** The header's CPU byte. None is published for the older families, and PLCs take 0. */
export const CPU_BYTES: Readonly<Record<Family, number>> = { xgk: 0xa0, xgi: 0xa4, xgb: 0xb0, glofa: 0, "master-k": 0 };

const ERRORS: Readonly<Record<number, string>> = {
  0x01: "the request has more than 16 blocks",
  0x02: "the PLC rejects the data type",
  0x03: "the PLC has no such area",
  0x04: "the address is beyond the end of its area",
  0x05: "a block is longer than the PLC takes",
  0x06: "the blocks together are longer than the PLC takes",
  0x10: "the PLC has no such area",
  0x11: "the address is malformed",
  0x12: "the PLC rejects the data type",
  0x75: "the PLC rejects the company id; check the option family",
  0x76: "the PLC rejects the frame's length",
  0x77: "the PLC rejects the header's sum",
  0x78: "the PLC does not know this command",
};

/** An error code in words, with the code. */
export function errorInWords(error: number): string {
  return `${ERRORS[error] ?? "the PLC refused the request"} (FEnet error ${hex(error)})`;
}

/** Whether an error is about the frame, so that another address would fare no better. */
export function isAboutFrame(error: number): boolean {
  return error >= 0x75 && error <= 0x78;
}

/** The code with which a PLC refuses. */
export const ERROR_CODES: Readonly<Record<Refusal | "company" | "frame" | "command", number>> = {
  blocks: 0x01,
  size: 0x02,
  mixed: 0x02,
  area: 0x03,
  range: 0x04,
  length: 0x05,
  format: 0x11,
  company: 0x75,
  frame: 0x76,
  command: 0x78,
};

const CPU_FAULT = 0x80;
const STATES = { error: 0x400, debug: 0x800, stop: 0x200, run: 0x100 } as const;

/** What a reply's PLC info says, if it names a state at all. */
export function statusOf(plcInfo: number): PlcStatus | undefined {
  const mode = Object.entries(STATES).find(([, bit]) => plcInfo & bit)?.[0];
  const faulted = (plcInfo & (CPU_FAULT | STATES.error)) !== 0;
  return mode ? { mode, running: (plcInfo & STATES.run) !== 0, faulted } : undefined;
}

/** The PLC info of a PLC in this state. */
export function plcInfoOf({ running, fault }: { running: boolean; fault: number }): number {
  return (fault ? CPU_FAULT : 0) | (running ? STATES.run : fault ? STATES.error : STATES.stop);
}
