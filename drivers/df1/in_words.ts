import type { Failure, Port, Text, Wire } from "../driver.ts";
import { hex } from "../hex.ts";
import { statusInWords } from "./codes.ts";
import { CONTROL, type Control, type Frame } from "./frames.ts";
import { say } from "./messages.ts";
import { decodeBody, isReply, type PcccMessage } from "./pccc.ts";

const CONTROL_WORDS: Record<Control, Text> = {
  ack: say.ack,
  nak: say.nak,
  enq: say.enq,
  eot: say.eot,
};

/** A message for the traffic monitor. */
export function messageInWords(message: PcccMessage): Text {
  const { src, dst, cmd, sts, data } = message;
  const tns = hex(message.tns, 4);
  if (!isReply(message)) return say.command({ src, command: hex(cmd), dst, count: data.length, tns });
  const result = sts !== 0 ? statusInWords(message) : data.length > 0 ? say.bytes({ count: data.length }) : say.done;
  return say.reply({ src, result, tns });
}

function frameInWords(frame: Frame): Text {
  switch (frame.kind) {
    case "message":
      return messageInWords(decodeBody(frame.body));
    case "poll":
      return say.poll({ station: frame.station });
    case "damaged":
      return say.damagedFrame({ cause: frame.why });
    case "noise":
      return say.noise;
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
