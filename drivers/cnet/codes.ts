import type { Failure } from "../driver.ts";
import { FAMILIES, type Family } from "../ls/families.ts";
import type { Refusal } from "../ls/simulated_plc.ts";

const XGT: Readonly<Record<string, string>> = {
  "0003": "the request has more than 16 blocks",
  "0004": "the name is too long",
  "0007": "the PLC does not know this size letter",
  "0011": "a field of the request is malformed",
  "0090": "the monitor slot was never registered",
  "0190": "the monitor slot to run is out of range",
  "0290": "the monitor slot to register is out of range",
  "1132": "the PLC has no such area",
  "1232": "the request is for more than 60 words",
  "1234": "the frame has surplus characters",
  "1332": "the blocks differ in size",
  "1432": "the data is not hexadecimal",
  "7132": "the address is beyond the end of its area",
};

const LEGACY: Readonly<Record<string, string>> = {
  "0001": "the Cnet module cannot reach the CPU",
  "0011": "the data is not hexadecimal",
  "0021": "the PLC does not know this command",
  "0031": "the PLC does not know this command type",
  "0190": "the monitor slot to run is out of range",
  "0290": "the monitor slot to register is out of range",
  "1132": "the PLC has no such area",
  "1232": "the PLC rejects the size of the data",
  "2232": "the address is beyond the end of its area",
  "2432": "the PLC does not know this size letter",
  "6001": "the command is not available",
  "6010": "the PLC saw an overrun or a framing error",
  "6020": "the request did not reach the PLC in time",
  "6030": "the request reached the PLC without its start or end",
  "6040": "the frame is longer than 256 bytes",
  "6050": "the request reached the PLC with a wrong BCC",
  "7132": "the name does not start with %",
};

const CPU_UNREACHABLE = "0001";
/** Faults of the line or the module, which say nothing of the address. */
const LEGACY_TRANSIENT = [CPU_UNREACHABLE, "6010", "6020", "6030", "6050"];

/** What a NAK means on this family. The same code has different meanings on the older ones. */
export function nakFailure(code: string, { family, write }: { family: Family; write: boolean }): Failure {
  const { legacy } = FAMILIES[family];
  const reason = `${(legacy ? LEGACY : XGT)[code] ?? "the PLC refused the request"} (Cnet NAK ${code})`;
  if (!legacy || !LEGACY_TRANSIENT.includes(code)) return { kind: "refused", reason };
  return write && code === CPU_UNREACHABLE
    ? { kind: "bad_frame", reason: `${reason}; the write may have taken effect` }
    : { kind: "refused", reason, transient: true };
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
