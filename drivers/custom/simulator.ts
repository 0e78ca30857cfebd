import type { SimulatedDevice, Wire } from "../driver.ts";
import { MORE, NONE, serveFrames } from "../frame_scanner.ts";
import { areaName } from "./addresses.ts";
import { encodeFrame } from "./encode.ts";
import { findRequests, type FoundRequest, requestForms } from "./find_request.ts";
import type { FrameValues } from "./frame_values.ts";
import type { CustomOptions } from "./options.ts";
import { fieldOf, type Frame, type Protocol } from "./protocol.ts";
import { PROTOCOL_LIMITS } from "./protocol_file.ts";

type Device = SimulatedDevice<CustomOptions>;

/** Plays devices of any protocol, from the same frames that the driver speaks. */
export function simulateCustom(wire: Wire, devices: () => readonly Device[]): void {
  const forms = new Map<Protocol, ReturnType<typeof requestForms>>();
  let heard: { protocol: Protocol; readings: FoundRequest[] };
  serveFrames(wire, {
    maxFrameBytes: PROTOCOL_LIMITS.frameBytes * 2,
    measure(bytes) {
      for (const { options } of devices()) forms.getOrInsertComputed(options.protocol, requestForms);
      let verdict = NONE;
      for (const [protocol, each] of forms) {
        const readings = findRequests(bytes, each);
        if (typeof readings !== "number") return (heard = { protocol, readings }).readings[0]!.length;
        if (readings === MORE) verdict = MORE;
      }
      return verdict;
    },
    onFrame() {
      const { protocol, readings } = heard;
      const { station } = readings[0]!.message;
      const device = devices().find(({ options }) =>
        options.protocol === protocol && (station === undefined || options.station === station)
      );
      if (!device) return;
      // A request may name a file by its number alone, and only the device knows of which type that is.
      const areas = new Set(device.areas);
      const known = readings.find(({ message }) =>
        message.port && areas.has(areaName({ ...message, port: message.port }))
      );
      serve(known ?? readings[0]!, { device, wire });
    },
  });
}

function serve(request: FoundRequest, { device, wire }: { device: Device; wire: Wire }): void {
  const { transaction: { reply, errors }, message } = request;
  const { ack } = device.options.protocol;
  const send = (frame: Frame): boolean => {
    const bytes = encodeFrame(frame, message);
    return bytes instanceof Uint8Array && (wire.send(bytes), true);
  };
  message.station ??= device.options.station;
  if (ack?.byDevice) send(ack.frame);
  if (carryOut(request, device) && send(reply)) return;
  const refusal = errors[0] ?? (reply.kinds.has("status") ? reply : undefined);
  if (!refusal) return;
  message.status = fieldOf(refusal, "status")?.refusal;
  message.data = message.port &&
    new Uint8Array(Math.min(message.count!, message.port.maxRead) * message.port.elementBytes);
  send(refusal);
}

/** False where the device would refuse. */
function carryOut({ transaction: { purpose, spec, reply }, message }: FoundRequest, device: Device): boolean {
  if (purpose === "status") {
    message.status = device.fault || fieldOf(reply, "status")!.ok[0];
    return true;
  }
  if (purpose === "command") {
    if (spec.simulate === "clear") device.fault = 0;
    else device.running = spec.simulate === undefined ? device.running : spec.simulate === "run";
    return true;
  }
  const { port, address, count } = message as Required<FrameValues> & { address: number; count: number };
  const index = address - port!.first;
  if (index < 0 || count < 1 || count > (purpose === "read" ? port!.maxRead : port!.maxWrite)) return false;
  if (index + count > port!.count) return false;
  const area = areaName({ ...message, port: port! });
  const block = { area, offset: index * port!.elementBytes, length: count * port!.elementBytes };
  if (purpose === "read") return (message.data = device.memory.read(block)) !== undefined;
  if (purpose === "write") return device.memory.write(block, message.data!);
  if (port!.type === "bool") return device.memory.write(block, Uint8Array.of(Number(message.on)));
  const cell = device.memory.read(block);
  if (!cell || message.bit === undefined) return false;
  const at = port!.byteOrder === "low-first" ? message.bit >> 3 : cell.length - 1 - (message.bit >> 3);
  const mask = 1 << message.bit % 8;
  cell[at] = message.on ? cell[at]! | mask : cell[at]! & ~mask;
  return device.memory.write(block, cell);
}
