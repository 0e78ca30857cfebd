import type { Failure, Text } from "../driver.ts";
import { hex } from "../hex.ts";
import { say } from "./messages.ts";
import type { PcccMessage } from "./pccc.ts";

/**
 * What a status proves.
 * - `refused`: the controller did nothing, and will do the same next time.
 * - `busy`: it did nothing, for a reason that has nothing to do with the address.
 * - `undelivered`: a link or bridge speaks, and the controller's own answer is unknown.
 * - `broke_off`: the command failed, perhaps part of the way through.
 */
type Meaning = readonly [proof: "refused" | "busy" | "undelivered" | "broke_off", words: Text];

/** The STS values that the driver and the simulator send. */
export const STS = { ok: 0x00, undelivered: 0x02, illegal: 0x10, extended: 0xf0 } as const;

const STATUSES: Record<number, Meaning> = {
  0x01: ["undelivered", say.noBufferSpace],
  0x02: ["undelivered", say.notAcknowledged],
  0x03: ["undelivered", say.twoTokenHolders],
  0x04: ["undelivered", say.bridgeDisconnected],
  0x05: ["undelivered", say.bridgeTimedOut],
  0x06: ["undelivered", say.duplicateNode],
  0x07: ["undelivered", say.stationOffline],
  0x08: ["undelivered", say.linkFault],
  0x10: ["refused", say.illegalCommand],
  0x20: ["undelivered", say.controllerProblem],
  0x30: ["undelivered", say.controllerAbsent],
  0x40: ["broke_off", say.hardwareFault],
  0x50: ["refused", say.addressingProblem],
  0x60: ["refused", say.commandProtected],
  0x70: ["busy", say.programMode],
  0x80: ["refused", say.noCompatibilityFile],
  0x90: ["busy", say.cannotBuffer],
  0xa0: ["undelivered", say.adapterFull],
  0xb0: ["busy", say.downloading],
  0xc0: ["undelivered", say.adapterFull],
};

const EXTENDED: Record<number, Meaning> = {
  0x01: ["refused", say.illegalField],
  0x02: ["refused", say.tooFewLevels],
  0x03: ["refused", say.tooManyLevels],
  0x04: ["refused", say.noSymbol],
  0x05: ["refused", say.malformedSymbol],
  0x06: ["refused", say.unusableAddress],
  0x07: ["refused", say.wrongFileSize],
  0x08: ["broke_off", say.situationChanged],
  0x09: ["refused", say.tooLarge],
  0x0a: ["refused", say.pastEndOfFile],
  0x0b: ["refused", say.accessDenied],
  0x0c: ["busy", say.resourceUnavailable],
  0x0d: ["busy", say.resourceAvailable],
  0x0e: ["refused", say.cannotExecute],
  0x0f: ["broke_off", say.histogramOverflow],
  0x10: ["refused", say.noAccess],
  0x11: ["refused", say.illegalDataType],
  0x12: ["refused", say.invalidParameter],
  0x13: ["refused", say.deletedArea],
  0x14: ["broke_off", say.unknownFailure],
  0x15: ["broke_off", say.conversionError],
  0x16: ["undelivered", say.rackUnreachable],
  0x17: ["refused", say.typeMismatch],
  0x18: ["broke_off", say.invalidModuleResponse],
  0x19: ["refused", say.duplicateLabel],
  0x1a: ["busy", say.fileOpen],
  0x1b: ["busy", say.programOwned],
  0x1e: ["refused", say.elementProtected],
  0x1f: ["broke_off", say.internalProblem],
  0x22: ["undelivered", say.remoteRackFault],
  0x23: ["undelivered", say.remoteTimeout],
  0x24: ["broke_off", say.remoteError],
};

function meaningOf({ sts, data }: PcccMessage): Meaning {
  if (sts === STS.extended) return EXTENDED[data[0] ?? 0] ?? ["broke_off", say.unknownExtendedStatus];
  const local = sts & 0x0f;
  return STATUSES[local || sts] ?? [local ? "undelivered" : "broke_off", say.unknownStatus];
}

/** A reply's non-zero status in words, with its codes. */
export function statusInWords(reply: PcccMessage): Text {
  const status = { cause: meaningOf(reply)[1], sts: hex(reply.sts) };
  const extended = reply.sts === STS.extended && reply.data.length > 0;
  return extended ? say.extendedStatus({ ...status, ext: hex(reply.data[0]!) }) : say.status(status);
}

/** The failure that a reply's status stands for, if any. A write is `refused` only when nothing can have been done. */
export function statusFailure(reply: PcccMessage, { writing }: { writing: boolean }): Failure | undefined {
  if (reply.sts === STS.ok) return undefined;
  const reason = say.ofNode({ node: reply.src, cause: statusInWords(reply) });
  const [proof] = meaningOf(reply);
  if (proof === "refused") return { kind: "refused", reason };
  if (proof === "undelivered") return { kind: "timeout", reason };
  return proof === "broke_off" && writing
    ? { kind: "bad_frame", reason }
    : { kind: "refused", reason, transient: true };
}
