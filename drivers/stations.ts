import type { SimulatedDevice, Wire } from "./driver.ts";
import { type Scan, serveFrames } from "./frame_scanner.ts";

/** The simulated devices of a bus, and how one of them answers. */
interface Stations<Options, Asked> extends Pick<Scan, "maxFrameBytes" | "measure"> {
  devices(): readonly SimulatedDevice<Options>[];
  decode(frame: Uint8Array): Asked;
  answer(request: Asked, device: SimulatedDevice<Options>): Uint8Array;
}

/** Has each request on `wire` answered by the station that it names. One for no station meets silence. */
export function serveStations<Options extends { station: unknown }, Asked extends Pick<Options, "station">>(
  wire: Wire,
  { devices, decode, answer, ...scan }: Stations<Options, Asked>,
): void {
  serveFrames(wire, {
    ...scan,
    onFrame(frame): void {
      const request = decode(frame);
      const device = devices().find(({ options }) => options.station === request.station);
      if (device) wire.send(answer(request, device));
    },
  });
}
