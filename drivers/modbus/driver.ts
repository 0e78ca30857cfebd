import type { Framing, Limits, PolledDriver } from "../driver.ts";
import { addressOf, type Area, AREA_CELLS, AREAS, locate } from "./addresses.ts";
import { ModbusLink } from "./link.ts";
import { type ModbusOptions, OPTIONS, parseOptions } from "./options.ts";
import { MOST } from "./pdu.ts";
import { simulateModbus } from "./simulator.ts";

/** A read's request, and its reply without the data. */
const OVERHEAD_CHARS: Record<Framing, number> = { tcp: 12 + 9, serial: 8 + 5 };

function limits(area: string, device: ModbusOptions, framing: Framing): Limits {
  const { cellBytes, writable } = AREAS[area as Area];
  const bits = cellBytes === 1;
  const maxWriteBytes = bits ? MOST.writeBits : MOST.writeRegisters * cellBytes;
  return {
    maxBytes: bits ? device.maxBits : device.maxRegisters * cellBytes,
    maxWriteBytes: writable ? maxWriteBytes : 0,
    maxGapBytes: device.maxGap === undefined ? undefined : device.maxGap * cellBytes,
    alignBytes: cellBytes,
    sizeBytes: AREA_CELLS * cellBytes,
    cellBytes,
    byteOrder: "high-first",
    wordOrder: "high-first",
    overheadChars: OVERHEAD_CHARS[framing],
    charsPerByte: bits ? 1 / 8 : 1,
  };
}

/** Modbus TCP on a `tcp` line, and Modbus RTU on a serial one. */
export const modbusDriver: PolledDriver<ModbusOptions> = {
  api: 1,
  name: "modbus",
  framings: ["tcp", "serial"],
  options: OPTIONS,
  stationOption: "unit",
  probeOptions: [{}],
  parseOptions,
  locate,
  addressOf,
  limits,
  link: (port) => new ModbusLink(port),
  simulate: simulateModbus,
};
