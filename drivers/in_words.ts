/** What several drivers say alike. */
import type { Failure, Problem, Text } from "./driver.ts";
import { say } from "./messages.ts";

/** The help of the option `station`. */
export const STATION_HELP: Text = say.stationHelp;

/** `cause` follows the address, as in `"N7:x" is not a DF1 address`. */
export function wrongAddress(address: string, cause: Text): Problem {
  return { problem: say.wrongAddress({ address, cause }) };
}

/** The end of a write whose error does not prove that the device did nothing. */
export function doubtfulWrite(cause: Text): Failure {
  return { kind: "bad_frame", reason: say.mayHaveWritten({ cause }) };
}

/** A frame to or from a station, for the traffic monitor. */
export function ofStation(station: number | string, what: Text): Text {
  return say.ofStation({ station, what });
}
