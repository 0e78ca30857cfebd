import type { Failure, Port, Wire } from "../driver.ts";
import { hex } from "../hex.ts";
import { statusInWords } from "./codes.ts";
import { CONTROL, type Control, type Frame } from "./frames.ts";
import { decodeBody, isReply, type PcccMessage } from "./pccc.ts";

const CONTROL_WORDS: Record<Control, string> = {
  ack: "ACK",
  nak: "NAK",
  enq: "ENQ: repeat the last ACK or NAK",
  eot: "EOT: nothing to send",
};

/** A message for the traffic monitor. */
export function messageInWords(message: PcccMessage): string {
  const { src, dst, cmd, sts, data } = message;
  const tns = `TNS ${hex(message.tns, 4)}`;
  if (!isReply(message)) return `node ${src}: command ${hex(cmd)} to node ${dst}, ${data.length} bytes, ${tns}`;
  const result = sts !== 0 ? statusInWords(message) : data.length > 0 ? `${data.length} bytes` : "done";
  return `node ${src} replies: ${result}, ${tns}`;
}

function frameInWords(frame: Frame): string {
  switch (frame.kind) {
    case "message":
      return messageInWords(decodeBody(frame.body));
    case "poll":
      return `poll of station ${frame.station}`;
    case "damaged":
      return `damaged frame: ${frame.why}`;
    case "noise":
      return "bytes outside any frame";
    default:
      return CONTROL_WORDS[frame.kind];
  }
}

/** Tells the traffic monitor of a received frame. */
export function noteFrame(port: Port, frame: Frame): void {
  port.note(frame.raw, frame.kind !== "damaged" && frame.kind !== "noise", () => frameInWords(frame));
}

/** Sends a two-byte frame. */
export function sendControl(wire: Wire, control: Control): Failure | undefined {
  return wire.send(CONTROL[control], () => CONTROL_WORDS[control]);
}
