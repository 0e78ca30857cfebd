import type { SimulatedDevice, Wire } from "../driver.ts";
import { serveFrames } from "../frame_scanner.ts";
import { FAMILIES } from "../ls/families.ts";
import { carryOut } from "../ls/simulated_plc.ts";
import { CPU_BYTES, ERROR_CODES, plcInfoOf } from "./codes.ts";
import {
  decodeHeader,
  decodeRequest,
  encodeReply,
  type FenetReply,
  MAX_FRAME_BYTES,
  measureRequest,
} from "./frames.ts";
import type { FenetOptions } from "./options.ts";

function answer(frame: Uint8Array, { options: plc, memory }: SimulatedDevice<FenetOptions>): FenetReply {
  const access = decodeHeader(frame).legacy === FAMILIES[plc.family].legacy ? decodeRequest(frame) : "company";
  const data = typeof access === "string" ? access : carryOut(access, { plc, memory, maxBytes: plc.maxBytes });
  return typeof data === "string" ? { error: ERROR_CODES[data] } : { data };
}

/** Plays a PLC's Ethernet port. FEnet has no stations, so the line's first device answers. */
export function simulateFenet(wire: Wire, devices: () => readonly SimulatedDevice<FenetOptions>[]): void {
  serveFrames(wire, {
    maxFrameBytes: MAX_FRAME_BYTES,
    measure: measureRequest,
    onFrame(frame): void {
      const [device] = devices();
      if (!device) return;
      const cpu = CPU_BYTES[device.options.family];
      wire.send(encodeReply(frame, { ...answer(frame, device), plcInfo: plcInfoOf(device), cpu }));
    },
  });
}
