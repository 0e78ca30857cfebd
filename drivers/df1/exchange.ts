import type { Failure, Text } from "../driver.ts";
import { type Check, type Frame, otherCheck } from "./frames.ts";
import { say } from "./messages.ts";
import { decodeBody, isReply, type PcccMessage, REPLY_BIT } from "./pccc.ts";

/** How often a frame is sent again, and how many ENQs follow it. */
export const MAX_RETRIES = 3;
/** The most commands of a controller's own that wait for their refusal. */
export const MAX_WAITING_ANSWERS = 4;

/** One command on its way to a reply. */
export interface Exchange {
  command: PcccMessage;
  inWords: () => Text;
  /** A second copy can do no harm: it is a read, or the controller discards duplicates. */
  repeatable: boolean;
  /** How long the peer has for an ACK, after the last byte has left. */
  ackMs: number;
  timeoutMs: number;
  finish(result: PcccMessage | Failure): void;
}

/** Whether a message carries the command code and transaction number of a reply to this exchange. */
export function answers(message: PcccMessage, { command }: Exchange): boolean {
  return message.cmd === (command.cmd | REPLY_BIT) && message.tns === command.tns;
}

/** Whether a message is the exchange's own command, sent back by an echoing adapter. */
export function echoes(message: PcccMessage, { command }: Exchange): boolean {
  return !isReply(message) && message.tns === command.tns && message.src === command.src && message.dst === command.dst;
}

/** Whether a damaged frame is the reply to this exchange under the other check. */
export function answersUnderOtherCheck(frame: Frame, exchange: Exchange): boolean {
  return frame.kind === "damaged" && frame.otherCheck !== undefined && answers(decodeBody(frame.otherCheck), exchange);
}

/** The failure for a `sign` that the two ends use different checks. */
export function wrongCheck({ command }: Exchange, { sign, check }: { sign: Text; check: Check }): Failure {
  const reason = say.wrongCheck({ node: command.dst, cause: sign, other: otherCheck(check), check });
  return { kind: "bad_frame", reason };
}
