import type { Done, Failure, Link, Port, Request, Text } from "../driver.ts";
import { declined, Exchange } from "../exchange.ts";
import { type Access, accessInWords, PROBE, readAccess, writeAccess } from "../ls/access.ts";
import { FAMILIES, type Plc } from "../ls/families.ts";
import { fillStatus, STATUS_AREA, STATUS_READ_ONLY } from "../plc_status.ts";
import { CPU_BYTES, errorInWords, isAboutFrame, modeInWords, statusOf } from "./codes.ts";
import {
  decodeHeader,
  decodeReply,
  encodeRequest,
  errorOf,
  type FenetReply,
  MAX_FRAME_BYTES,
  measureAnswer,
  measureReply,
} from "./frames.ts";
import { say } from "./messages.ts";
import type { FenetOptions } from "./options.ts";

type Take = (reply: FenetReply, frame: Uint8Array) => Failure | undefined;

/** A range has a byte's name, which MASTER-K lacks. */
export function readsRanges({ family }: Plc): boolean {
  return FAMILIES[family].sizes.includes("B");
}

function replyInWords(frame: Uint8Array): Text {
  const { invoke, plcInfo } = decodeHeader(frame);
  const error = errorOf(frame);
  const what = error === undefined ? say.done : errorInWords(error);
  return say.reply({ invoke, what, mode: modeInWords(plcInfo) });
}

function takeData(into?: Uint8Array): Take {
  return (reply) => {
    if ("data" in reply) return void reply.data.forEach((data, i) => into?.set(data, i * data.length));
    const reason = errorInWords(reply.error);
    return isAboutFrame(reply.error) ? { kind: "refused", reason, transient: true } : { kind: "refused", reason };
  };
}

function takeStatus(into: Uint8Array): Take {
  return (reply, frame) => {
    const status = statusOf(decodeHeader(frame).plcInfo);
    if (status) return void fillStatus(into, status);
    const reason = say.modeUntold;
    return takeData()(reply, frame) ?? { kind: "refused", reason, transient: true };
  };
}

/** The host's end of one FEnet connection. */
export function fenetLink(port: Port): Link<FenetOptions> {
  const exchange = new Exchange(port, { maxFrameBytes: MAX_FRAME_BYTES, measure: measureReply, inWords: replyInWords });
  let lastInvoke = 0;

  function ask(device: FenetOptions, { access, signal, take }: Request & { access: Access; take: Take }): Done {
    const { family, position } = device;
    const invoke = lastInvoke = (lastInvoke + 1) & 0xffff;
    const header = { legacy: FAMILIES[family].legacy, plcInfo: 0, cpu: CPU_BYTES[family], invoke, position };
    return exchange.ask({
      frame: encodeRequest(access, header),
      inWords: () => say.request({ invoke, what: accessInWords(access) }),
      measure: (bytes) => measureAnswer(bytes, invoke),
      accept(frame): Failure | undefined {
        const reply = decodeReply(frame, access);
        if (reply) return take(reply, frame);
        return { kind: "bad_frame", reason: say.unfitReply({ request: accessInWords(access) }) };
      },
    }, signal);
  }

  return {
    numbered: true,
    echoSafe: true,
    read(device, request): Done {
      const { block, into } = request;
      if (block.area === STATUS_AREA) return ask(device, { ...request, access: PROBE, take: takeStatus(into) });
      const access = readAccess(block, readsRanges(device) ? "B" : undefined);
      return ask(device, { ...request, access, take: takeData(into) });
    },
    write(device, request): Done {
      if (request.point.area === STATUS_AREA) return declined(STATUS_READ_ONLY);
      const access = writeAccess(request, { ...device, maxWriteBytes: device.maxBytes });
      return "problem" in access ? declined(access.problem) : ask(device, { ...request, access, take: takeData() });
    },
    probe: (device, request) => ask(device, { ...request, access: PROBE, take: takeData() }),
  };
}
