import type { SimulatedDevice, Wire } from "../driver.ts";
import { serveStations } from "../stations.ts";
import { locate } from "./addresses.ts";
import { decodeRequest, encodeReply, type GoldsecRequest, MAX_FRAME_BYTES, measureRequest } from "./frames.ts";
import type { GoldsecOptions } from "./options.ts";

function readBits(
  { address, count }: { address: string; count: number },
  { options, memory }: SimulatedDevice<GoldsecOptions>,
): number[] | undefined {
  if (count === 0 || "problem" in locate(address, options)) return;
  const base = options.hexAddresses ? 16 : 10;
  const bits: number[] = [];
  for (let i = 0; i < count; i++) {
    const point = locate(address[0] + (parseInt(address.slice(1), base) + i).toString(base), options);
    const bit = "problem" in point ? undefined : memory.read({ area: point.area, offset: point.offset, length: 1 });
    if (!bit) return;
    bits.push(bit[0] ? 1 : 0);
  }
  return bits;
}

function answer(request: GoldsecRequest, device: SimulatedDevice<GoldsecOptions>): Uint8Array {
  if (request.command !== "BR") device.running = request.command === "RR";
  return encodeReply(request, request.command === "BR" ? readBits(request, device) : []);
}

/** Plays GoldSec-G5 PLCs. The commands `run` and `stop` set a device's `running`. */
export function simulateGoldsec(wire: Wire, devices: () => readonly SimulatedDevice<GoldsecOptions>[]): void {
  serveStations(wire, {
    devices,
    maxFrameBytes: MAX_FRAME_BYTES,
    measure: measureRequest,
    decode: decodeRequest,
    answer,
  });
}
