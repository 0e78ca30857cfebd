import type { OptionSpec, OptionValues, Problem } from "../driver.ts";

/** What the driver keeps of a device's options. */
export interface GoldsecOptions {
  /** The two characters on the wire. */
  station: string;
  hexAddresses: boolean | undefined;
}

/** The keys under a GoldSec device's `options`. */
export const OPTIONS: Readonly<Record<string, OptionSpec>> = {
  station: { kind: "integer", min: 0, max: 31, default: 0, help: "The station number, in decimal" },
  station_base: {
    kind: "choice",
    choices: ["decimal", "hex"],
    optional: true,
    help: "How the PLC expects a station above 9 on the wire",
  },
  hex_addresses: { kind: "boolean", optional: true, help: "Whether X0019 is followed by X001A, or else by X0020" },
};

/** Checks the options against each other. */
export function parseOptions(values: OptionValues): GoldsecOptions | Problem {
  const station = values.station as number;
  if (station > 9 && values.station_base === undefined) {
    return {
      problem: `station ${station} is written differently in decimal and in hex, and the wrong one could stop ` +
        "another PLC (set the option station_base to decimal or hex, or use a station from 0 to 9)",
    };
  }
  return {
    station: station.toString(values.station_base === "hex" ? 16 : 10).toUpperCase().padStart(2, "0"),
    hexAddresses: values.hex_addresses as boolean | undefined,
  };
}
