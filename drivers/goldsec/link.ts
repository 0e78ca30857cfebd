import type { Done, Failure, Link, Port, Request, Text } from "../driver.ts";
import { declined, Exchange } from "../exchange.ts";
import { ofStation } from "../in_words.ts";
import { addressOf, READ_ONLY } from "./addresses.ts";
import {
  decodeReply,
  encodeRequest,
  type GoldsecRequest,
  MAX_FRAME_BYTES,
  measureAnswer,
  measureReply,
} from "./frames.ts";
import { say } from "./messages.ts";
import type { GoldsecOptions } from "./options.ts";

const COMMANDS = new Map<string, "RR" | "RS">([["run", "RR"], ["stop", "RS"]]);

function requestInWords(request: GoldsecRequest): Text {
  if (request.command === "BR") return say.read({ count: request.count, address: request.address });
  return request.command === "RR" ? say.run : say.stop;
}

function replyInWords(frame: Uint8Array): Text {
  const { station, command, bits } = decodeReply(frame);
  if (command === undefined) return ofStation(station, say.refused);
  return ofStation(station, command === "BR" ? say.bits({ bits: bits.join("") }) : say.done);
}

/** The host's end of one GoldSec-G5 computer link. */
export function goldsecLink(port: Port): Link<GoldsecOptions> {
  const exchange = new Exchange(port, { maxFrameBytes: MAX_FRAME_BYTES, measure: measureReply, inWords: replyInWords });

  function ask(request: GoldsecRequest, { signal, into }: Request & { into?: Uint8Array }): Done {
    return exchange.ask({
      frame: encodeRequest(request),
      inWords: () => ofStation(request.station, requestInWords(request)),
      measure: (bytes) => measureAnswer(bytes, request),
      accept(frame): Failure | undefined {
        const { command, bits } = decodeReply(frame);
        if (command === undefined) return { kind: "refused", reason: say.nak };
        into?.set(bits);
      },
    }, signal);
  }

  return {
    numbered: false,
    echoSafe: true,
    read: ({ station }, request) =>
      ask({ station, command: "BR", address: addressOf(request.block), count: request.block.length }, request),
    write: () => declined(READ_ONLY),
    probe: ({ station }, request) => ask({ station, command: "BR", address: "X0000", count: 1 }, request),
    command({ station }, request): Done {
      const command = COMMANDS.get(request.name);
      return command ? ask({ station, command }, request) : declined(say.noCommand({ name: request.name }));
    },
  };
}
