import type { Limits, PolledDriver } from "../driver.ts";
import { addressOf, following, locate } from "./addresses.ts";
import { MAX_BITS } from "./frames.ts";
import { goldsecLink } from "./link.ts";
import { say } from "./messages.ts";
import { type GoldsecOptions, OPTIONS, parseOptions } from "./options.ts";
import { simulateGoldsec } from "./simulator.ts";

/** A read's request, and its reply without the bits. */
const OVERHEAD_CHARS = 13 + 6;

function limits(_area: string, { hexAddresses }: GoldsecOptions): Limits {
  return {
    maxBytes: MAX_BITS,
    maxWriteBytes: 0,
    alignBytes: 1,
    sizeBytes: hexAddresses ? 16 : 10,
    cellBytes: 1,
    byteOrder: "low-first",
    wordOrder: "low-first",
    overheadChars: OVERHEAD_CHARS,
    charsPerByte: 1,
  };
}

/** The computer link of the GoldSec-G5 (module G5C24). */
export const goldsecDriver: PolledDriver<GoldsecOptions> = {
  api: 1,
  name: "goldsec",
  framings: ["serial"],
  options: OPTIONS,
  stationOption: "station",
  probeOptions: [{ station_base: "hex" }, { station_base: "decimal" }],
  parseOptions,
  locate,
  addressOf,
  following,
  limits,
  commands: () => ({
    run: { description: say.runCommand },
    stop: { description: say.stopCommand },
  }),
  link: goldsecLink,
  simulate: simulateGoldsec,
};
