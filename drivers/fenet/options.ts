import type { OptionSpec, OptionValues } from "../driver.ts";
import { type Plc, PLC_OPTIONS, plcOf } from "../ls/families.ts";
import { STATUS_OPTION } from "../plc_status.ts";
import { MAX_DATA_BYTES } from "./frames.ts";
import { say } from "./messages.ts";

const XGB_DATA_BYTES = 512;

/** What the driver keeps of a device's options. */
export interface FenetOptions extends Plc {
  status: boolean;
  /** As in the header. */
  position: number;
  /** The most data in a range. */
  maxBytes: number;
}

/** The keys under a FEnet device's `options`. */
export const OPTIONS: Readonly<Record<string, OptionSpec>> = {
  ...PLC_OPTIONS,
  status: STATUS_OPTION,
  base: { kind: "integer", min: 0, max: 15, default: 0, help: say.baseHelp },
  slot: { kind: "integer", min: 0, max: 15, default: 0, help: say.slotHelp },
  station: {
    kind: "integer",
    min: 0,
    max: 255,
    optional: true,
    help: say.unusedHelp,
  },
  bcc: { kind: "boolean", optional: true, help: say.unusedHelp },
};

/** Turns the checked keys into what the driver keeps. */
export function parseOptions(values: OptionValues): FenetOptions {
  return {
    ...plcOf(values, "fenet"),
    status: values.status === true,
    position: (values.base as number) << 4 | (values.slot as number),
    maxBytes: values.family === "xgb" ? XGB_DATA_BYTES : MAX_DATA_BYTES,
  };
}
