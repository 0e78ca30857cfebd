import type { OptionSpec, OptionValues } from "../driver.ts";
import { MOST } from "./pdu.ts";

/** What the driver keeps of a device's options. */
export interface ModbusOptions {
  unit: number;
  maxRegisters: number;
  maxBits: number;
  /** In registers or bits. */
  maxGap: number | undefined;
  writeMultiple: boolean;
  maskWrite: boolean;
}

/** The keys under a Modbus device's `options`. */
export const OPTIONS: Readonly<Record<string, OptionSpec>> = {
  unit: { kind: "integer", min: 0, max: 255, default: 1, help: "The unit (slave) number; 0 only on Modbus TCP" },
  max_registers: {
    kind: "integer",
    min: 1,
    max: MOST.readRegisters,
    default: MOST.readRegisters,
    help: "The most registers in one read, for a device that refuses long reads",
  },
  max_bits: {
    kind: "integer",
    min: 1,
    max: MOST.readBits,
    default: MOST.readBits,
    help: "The most coils or discrete inputs in one read",
  },
  max_gap: {
    kind: "integer",
    min: 0,
    max: MOST.readBits,
    optional: true,
    help: "The most unwanted registers or bits that a read may span; 0 reads only what tags name",
  },
  write_multiple: {
    kind: "boolean",
    default: false,
    help: "Write even one coil or register with function 15 or 16, for a device that lacks 5 and 6",
  },
  mask_write: { kind: "boolean", default: false, help: "Write single bits of holding registers, with function 22" },
};

/** Turns the checked keys into what the driver keeps. */
export function parseOptions(values: OptionValues): ModbusOptions {
  return {
    unit: values.unit as number,
    maxRegisters: values.max_registers as number,
    maxBits: values.max_bits as number,
    maxGap: values.max_gap as number | undefined,
    writeMultiple: values.write_multiple === true,
    maskWrite: values.mask_write === true,
  };
}
