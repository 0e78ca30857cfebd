import type { Failure } from "../../../drivers/driver.ts";
import { formatDuration } from "../../base/units.ts";
import type { LineConfig } from "./line_url.ts";

/** What came back while a request waited in vain. */
export interface Signs {
  bytes: number;
  validFrames: number;
  /** The line is said to echo, and the request did not come back. */
  echoMissing: boolean;
  /** Any frame on this connection has ever been valid. */
  everValid: boolean;
}

/** The failure of a request that came back to the gateway. */
export function echoFailure(line: LineConfig): Failure {
  const advice = line.framing === "serial"
    ? "the adapter echoes: add echo=true to the line"
    : "this is not a device: check the port";
  return { kind: "bad_frame", reason: `the request itself came back (${advice})` };
}

/** The failure of a request that passed its deadline, with the likeliest mistake. A reason holds no changing figure. */
export function deadlineFailure(signs: Signs, { line, timeoutMs }: { line: LineConfig; timeoutMs: number }): Failure {
  const serial = line.framing === "serial";
  const silence = `timeout: no answer within ${formatDuration(timeoutMs)}`;
  if (signs.echoMissing) {
    return { kind: "timeout", reason: `${silence}, and no clean echo (remove echo=true if the adapter does not echo)` };
  }
  if (signs.bytes === 0 || signs.validFrames > 0) {
    const suspects = signs.bytes > 0
      ? "frames came, but not the answer: check the station number, and lengthen timeout if the device is slow"
      : serial && !signs.everValid
      ? "check power and wiring, the station number, the speed and parity, and the check type"
      : "check the device's power, its cable and its station number";
    return { kind: "timeout", reason: `${silence} (${suspects})` };
  }
  const suspects = !serial
    ? "check the driver and the port; for a serial device server use serial+tcp://"
    : signs.everValid
    ? "look for noise, missing termination, or two devices with one station number"
    : "the speed, the parity or the check type is probably wrong: try twinline probe";
  return { kind: "bad_frame", reason: `bad frame: bytes came, but no valid answer (${suspects})` };
}
