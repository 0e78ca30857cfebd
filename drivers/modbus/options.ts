import type { OptionSpec, OptionValues } from "../driver.ts";
import { say } from "./messages.ts";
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
  unit: { kind: "integer", min: 0, max: 255, default: 1, help: say.unitHelp },
  max_registers: {
    kind: "integer",
    min: 1,
    max: MOST.readRegisters,
    default: MOST.readRegisters,
    help: say.maxRegistersHelp,
  },
  max_bits: {
    kind: "integer",
    min: 1,
    max: MOST.readBits,
    default: MOST.readBits,
    help: say.maxBitsHelp,
  },
  max_gap: {
    kind: "integer",
    min: 0,
    max: MOST.readBits,
    optional: true,
    help: say.maxGapHelp,
  },
  write_multiple: {
    kind: "boolean",
    default: false,
    help: say.writeMultipleHelp,
  },
  mask_write: { kind: "boolean", default: false, help: say.maskWriteHelp },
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
