import type { Log } from "../../base/log.ts";
import type { SerialSettings } from "../../os/contract/connection.ts";
import { os } from "../../os/os.ts";
import { say } from "./messages.ts";

/** Sets a pty to a line's speed, and tells when a host has set another. A pty keeps no parity, so that always matches. */
export function watchSpeed(
  ptyPath: string,
  { path, serial, log }: { path: string; serial: SerialSettings; log: Log },
): { mismatched(): boolean; close(): void } {
  const speed = os.ptys.setUp(ptyPath, serial);
  let lastBaud = serial.baud;
  return {
    mismatched() {
      const baud = speed.baud();
      if (baud !== serial.baud && baud !== lastBaud) {
        log.warn(say.wrongSpeed({ path, asked: baud, own: serial.baud }));
      }
      lastBaud = baud;
      return baud !== serial.baud;
    },
    close: speed.close,
  };
}
