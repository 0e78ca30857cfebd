import type { Log } from "../../base/log.ts";
import type { SerialSettings } from "../../os/connection.ts";
import { libc } from "../../os/linux/libc.ts";
import { configure, speedReader } from "../../os/linux/termios.ts";
import { openDescriptor } from "../../os/linux/tty.ts";

/** Sets a pty to a line's speed, and tells when a host has set another. A pty keeps no parity, so that always matches. */
export function watchSpeed(
  ptyPath: string,
  { path, serial, log }: { path: string; serial: SerialSettings; log: Log },
): { mismatched(): boolean; close(): void } {
  const fd = openDescriptor(ptyPath);
  const readSpeed = speedReader(fd);
  let lastBaud = serial.baud;
  configure(fd, serial);
  return {
    mismatched() {
      const baud = readSpeed();
      if (baud !== serial.baud && baud !== lastBaud) {
        log.warn(`${path}: a request came at ${baud} baud, and the devices run at ${serial.baud}`);
      }
      lastBaud = baud;
      return baud !== serial.baud;
    },
    close: () => void libc().close(fd),
  };
}
