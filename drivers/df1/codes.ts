import type { Failure } from "../driver.ts";
import { hex } from "../hex.ts";
import type { PcccMessage } from "./pccc.ts";

/**
 * What a status proves.
 * - `refused`: the controller did nothing, and will do the same next time.
 * - `busy`: it did nothing, for a reason that has nothing to do with the address.
 * - `undelivered`: a link or bridge speaks, and the controller's own answer is unknown.
 * - `broke_off`: the command failed, perhaps part of the way through.
 */
type Meaning = readonly [proof: "refused" | "busy" | "undelivered" | "broke_off", words: string];

/** The STS values that the driver and the simulator send. */
export const STS = { ok: 0x00, undelivered: 0x02, illegal: 0x10, extended: 0xf0 } as const;

const STATUSES: Record<number, Meaning> = {
  0x01: ["undelivered", "the destination has no buffer space"],
  0x02: ["undelivered", "the node did not acknowledge the command; check station and the network behind the bridge"],
  0x03: ["undelivered", "the network has two token holders"],
  0x04: ["undelivered", "the bridge's port is disconnected"],
  0x05: ["undelivered", "the bridge timed out waiting for the reply"],
  0x06: ["undelivered", "two nodes have the same number"],
  0x07: ["undelivered", "the station is offline"],
  0x08: ["undelivered", "the link has a hardware fault"],
  0x10: ["refused", "illegal command or format; check that the file exists with this type and length, and check model"],
  0x20: ["undelivered", "the controller has a problem and will not communicate"],
  0x30: ["undelivered", "the controller is absent or shut down"],
  0x40: ["broke_off", "a hardware fault stopped the command"],
  0x50: ["refused", "addressing problem or protected memory; check the file's length and protection"],
  0x60: ["refused", "the command is barred by command protection"],
  0x70: ["busy", "the processor is in program mode"],
  0x80: ["refused", "the compatibility file is missing, or there is a communication zone problem"],
  0x90: ["busy", "the node cannot buffer the command"],
  0xa0: ["undelivered", "the adapter's buffer is full (wait ACK)"],
  0xb0: ["busy", "the node is busy with a download"],
  0xc0: ["undelivered", "the adapter's buffer is full (wait ACK)"],
};

const EXTENDED: Record<number, Meaning> = {
  0x01: ["refused", "a field has an illegal value"],
  0x02: ["refused", "the address has too few levels"],
  0x03: ["refused", "the address has too many levels"],
  0x04: ["refused", "the symbol was not found"],
  0x05: ["refused", "the symbol is malformed"],
  0x06: ["refused", "the address points to nothing usable; check that the file and element exist"],
  0x07: ["refused", "the file has the wrong size; check its length"],
  0x08: ["broke_off", "the situation changed during the command"],
  0x09: ["refused", "the data or file is too large"],
  0x0a: ["refused", "the request runs past the end of the file; check its length"],
  0x0b: ["refused", "access is denied; check the channel's privileges"],
  0x0c: ["busy", "the resource is not available"],
  0x0d: ["busy", "the resource is already available"],
  0x0e: ["refused", "the command cannot be executed"],
  0x0f: ["broke_off", "histogram overflow"],
  0x10: ["refused", "no access"],
  0x11: ["refused", "illegal data type; check the file's type"],
  0x12: ["refused", "invalid parameter or data"],
  0x13: ["refused", "the address refers to a deleted area"],
  0x14: ["broke_off", "the command failed for an unknown reason"],
  0x15: ["broke_off", "data conversion error"],
  0x16: ["undelivered", "the scanner cannot reach the 1771 rack adapter"],
  0x17: ["refused", "type mismatch; check the file's type"],
  0x18: ["broke_off", "a 1771 module gave an invalid response"],
  0x19: ["refused", "duplicate label"],
  0x1a: ["busy", "another node has the file open"],
  0x1b: ["busy", "another node owns the program"],
  0x1e: ["refused", "the data table element is protected"],
  0x1f: ["broke_off", "temporary internal problem"],
  0x22: ["undelivered", "remote I/O rack fault"],
  0x23: ["undelivered", "remote I/O timeout"],
  0x24: ["broke_off", "unknown remote I/O error"],
};

function meaningOf({ sts, data }: PcccMessage): Meaning {
  if (sts === STS.extended) return EXTENDED[data[0] ?? 0] ?? ["broke_off", "unknown extended status"];
  const local = sts & 0x0f;
  return STATUSES[local || sts] ?? [local ? "undelivered" : "broke_off", "unknown status"];
}

/** A reply's non-zero status in words, with its codes. */
export function statusInWords(reply: PcccMessage): string {
  const extended = reply.sts === STS.extended && reply.data.length > 0 ? `, EXT STS ${hex(reply.data[0]!)}` : "";
  return `${meaningOf(reply)[1]} (STS ${hex(reply.sts)}${extended})`;
}

/** The failure that a reply's status stands for, if any. A write is `refused` only when nothing can have been done. */
export function statusFailure(reply: PcccMessage, { writing }: { writing: boolean }): Failure | undefined {
  if (reply.sts === STS.ok) return undefined;
  const reason = `node ${reply.src}: ${statusInWords(reply)}`;
  const [proof] = meaningOf(reply);
  if (proof === "refused") return { kind: "refused", reason };
  if (proof === "undelivered") return { kind: "timeout", reason };
  return proof === "broke_off" && writing
    ? { kind: "bad_frame", reason }
    : { kind: "refused", reason, transient: true };
}
