import type { OptionSpec, OptionValues, Problem } from "../driver.ts";
import { STATION_HELP } from "../in_words.ts";
import { say } from "./messages.ts";

/** What the driver keeps of a device's options. */
export interface GoldsecOptions {
  /** The two characters on the wire. */
  station: string;
  hexAddresses: boolean | undefined;
}

/** The keys under a GoldSec device's `options`. */
export const OPTIONS: Readonly<Record<string, OptionSpec>> = {
  station: { kind: "integer", min: 0, max: 31, default: 0, help: STATION_HELP },
  station_base: {
    kind: "choice",
    choices: ["decimal", "hex"],
    optional: true,
    help: say.stationBaseHelp,
  },
  hex_addresses: { kind: "boolean", optional: true, help: say.hexAddressesHelp },
};

/** Checks the options against each other. */
export function parseOptions(values: OptionValues): GoldsecOptions | Problem {
  const station = values.station as number;
  if (station > 9 && values.station_base === undefined) {
    return { problem: say.unsettledStation({ station }) };
  }
  return {
    station: station.toString(values.station_base === "hex" ? 16 : 10).toUpperCase().padStart(2, "0"),
    hexAddresses: values.hex_addresses as boolean | undefined,
  };
}
