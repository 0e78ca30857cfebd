import type { OptionSpec, OptionValues } from "../driver.ts";
import { STATION_HELP } from "../in_words.ts";
import { type Plc, PLC_OPTIONS, plcOf } from "../ls/families.ts";
import { say } from "./messages.ts";

/** What the driver keeps of a device's options. */
export interface CnetOptions extends Plc {
  station: number;
  bcc: boolean;
}

/** The keys under a Cnet device's `options`. */
export const OPTIONS: Readonly<Record<string, OptionSpec>> = {
  station: { kind: "integer", min: 0, max: 255, default: 0, help: STATION_HELP },
  ...PLC_OPTIONS,
  bcc: { kind: "boolean", default: true, help: say.bccHelp },
};

/** Turns the checked keys into what the driver keeps. */
export function parseOptions(values: OptionValues): CnetOptions {
  return { ...plcOf(values, "cnet"), station: values.station as number, bcc: values.bcc === true };
}
