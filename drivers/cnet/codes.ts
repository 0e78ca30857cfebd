import type { Failure, Text } from "../driver.ts";
import { doubtfulWrite } from "../in_words.ts";
import { FAMILIES, type Family } from "../ls/families.ts";
import type { Refusal } from "../ls/simulated_plc.ts";
import { say } from "./messages.ts";

const XGT: Readonly<Record<string, Text>> = {
  "0003": say.tooManyBlocks,
  "0004": say.nameTooLong,
  "0007": say.unknownSize,
  "0011": say.malformedField,
  "0090": say.monitorUnregistered,
  "0190": say.monitorRunRange,
  "0290": say.monitorRegisterRange,
  "1132": say.noSuchArea,
  "1232": say.tooManyWords,
  "1234": say.surplusCharacters,
  "1332": say.mixedSizes,
  "1432": say.notHexadecimal,
  "7132": say.beyondArea,
};

const LEGACY: Readonly<Record<string, Text>> = {
  "0001": say.cpuUnreachable,
  "0011": say.notHexadecimal,
  "0021": say.unknownCommand,
  "0031": say.unknownCommandType,
  "0190": say.monitorRunRange,
  "0290": say.monitorRegisterRange,
  "1132": say.noSuchArea,
  "1232": say.wrongDataSize,
  "2232": say.beyondArea,
  "2432": say.unknownSize,
  "6001": say.commandUnavailable,
  "6010": say.overrun,
  "6020": say.lateRequest,
  "6030": say.unframedRequest,
  "6040": say.frameTooLong,
  "6050": say.wrongBcc,
  "7132": say.noPercentSign,
};

const CPU_UNREACHABLE = "0001";
/** Faults of the line or the module, which say nothing of the address. */
const LEGACY_TRANSIENT = [CPU_UNREACHABLE, "6010", "6020", "6030", "6050"];

/** What a NAK means on this family. The same code has different meanings on the older ones. */
export function nakFailure(code: string, { family, write }: { family: Family; write: boolean }): Failure {
  const { legacy } = FAMILIES[family];
  const reason = say.nak({ cause: (legacy ? LEGACY : XGT)[code] ?? say.otherRefusal, code });
  if (!legacy || !LEGACY_TRANSIENT.includes(code)) return { kind: "refused", reason };
  return write && code === CPU_UNREACHABLE ? doubtfulWrite(reason) : { kind: "refused", reason, transient: true };
}

const CODES: Readonly<Record<Refusal, readonly [xgt: string, legacy: string]>> = {
  blocks: ["0003", "1232"],
  size: ["0007", "2432"],
  mixed: ["1332", "2432"],
  format: ["0011", "0011"],
  area: ["1132", "1132"],
  length: ["1232", "1232"],
  range: ["7132", "2232"],
};

/** The code with which a PLC of this family refuses. */
export function nakCode(refusal: Refusal, family: Family): string {
  return CODES[refusal][FAMILIES[family].legacy ? 1 : 0];
}
