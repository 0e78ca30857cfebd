import type { OptionSpec, OptionValues } from "../driver.ts";
import { type Plc, PLC_OPTIONS, plcOf } from "../ls/families.ts";

/** What the driver keeps of a device's options. */
export interface CnetOptions extends Plc {
  station: number;
  bcc: boolean;
}

/** The keys under a Cnet device's `options`. */
export const OPTIONS: Readonly<Record<string, OptionSpec>> = {
  station: { kind: "integer", min: 0, max: 255, default: 0, help: "The station number, in decimal" },
  ...PLC_OPTIONS,
  bcc: { kind: "boolean", default: true, help: "Check each frame with a BCC; without it damage can pass as a value" },
};

/** Turns the checked keys into what the driver keeps. */
export function parseOptions(values: OptionValues): CnetOptions {
  return { ...plcOf(values, "cnet"), station: values.station as number, bcc: values.bcc === true };
}
