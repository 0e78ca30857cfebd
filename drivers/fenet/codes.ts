import type { Text } from "../driver.ts";
import { hex } from "../hex.ts";
import type { Family } from "../ls/families.ts";
import type { Refusal } from "../ls/simulated_plc.ts";
import type { PlcStatus } from "../plc_status.ts";
import { say } from "./messages.ts";

/** The header's CPU byte. None is published for the older families, and PLCs take 0. */
export const CPU_BYTES: Readonly<Record<Family, number>> = { xgk: 0xa0, xgi: 0xa4, xgb: 0xb0, glofa: 0, "master-k": 0 };

const ERRORS: Readonly<Record<number, Text>> = {
  0x01: say.tooManyBlocks,
  0x02: say.wrongDataType,
  0x03: say.noSuchArea,
  0x04: say.beyondArea,
  0x05: say.blockTooLong,
  0x06: say.blocksTooLong,
  0x10: say.noSuchArea,
  0x11: say.malformedAddress,
  0x12: say.wrongDataType,
  0x75: say.wrongCompany,
  0x76: say.wrongLength,
  0x77: say.wrongSum,
  0x78: say.unknownCommand,
};

/** An error code in words, with the code. */
export function errorInWords(error: number): Text {
  return say.error({ cause: ERRORS[error] ?? say.otherRefusal, code: hex(error) });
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

const MODES: Readonly<Record<string, Text>> = {
  error: say.errorMode,
  debug: say.debugMode,
  stop: say.stopMode,
  run: say.runMode,
};

/** The mode in a reply's PLC info, for the traffic monitor. */
export function modeInWords(plcInfo: number): Text {
  return MODES[statusOf(plcInfo)?.mode ?? ""] ?? say.noMode;
}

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
