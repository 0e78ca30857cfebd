import type { SimulatedDevice, Wire } from "../driver.ts";
import { carryOut } from "../ls/simulated_plc.ts";
import { serveStations } from "../stations.ts";
import { nakCode } from "./codes.ts";
import {
  type CnetRequest,
  decodeRequest,
  encodeReply,
  MAX_FRAME_BYTES,
  MAX_READ_BYTES,
  measureRequest,
} from "./frames.ts";
import type { CnetOptions } from "./options.ts";

function answer(request: CnetRequest, { options: plc, memory }: SimulatedDevice<CnetOptions>): Uint8Array {
  const data = request.variables.length > 0 ? carryOut(request, { plc, memory, maxBytes: MAX_READ_BYTES }) : "format";
  return encodeReply(request, typeof data === "string" ? { nak: nakCode(data, plc.family) } : { data });
}

/** Plays PLCs on a Cnet bus. Like a real one, each answers with a BCC when it is asked with one. */
export function simulateCnet(wire: Wire, devices: () => readonly SimulatedDevice<CnetOptions>[]): void {
  serveStations(wire, {
    devices,
    maxFrameBytes: MAX_FRAME_BYTES,
    measure: measureRequest,
    decode: decodeRequest,
    answer,
  });
}
