import type { SerialSettings } from "../line/line_url.ts";
import { libc } from "../line/serial/libc.ts";
import { configure } from "../line/serial/termios.ts";
import { openDescriptor } from "../line/serial/tty.ts";
import type { Log } from "../log.ts";

const TCGETS2 = 0x802c542an;
/** The words of a `struct termios2`, of which the last is the output speed. */
const TERMIOS_WORDS = 11;

/** Sets a pty to a line's speed, and tells when a host has set another. A pty keeps no parity, so that always matches. */
export function watchSpeed(
  ptyPath: string,
  { path, serial, log }: { path: string; serial: SerialSettings; log: Log },
): { mismatched(): boolean; close(): void } {
  const fd = openDescriptor(ptyPath);
  const termios = new Uint32Array(TERMIOS_WORDS);
  let lastBaud = serial.baud;
  configure(fd, serial);
  return {
    mismatched() {
      libc().ioctl(fd, TCGETS2, termios);
      const baud = termios.at(-1)!;
      if (baud !== serial.baud && baud !== lastBaud) {
        log.warn(`${path}: a request came at ${baud} baud, and the devices run at ${serial.baud}`);
      }
      lastBaud = baud;
      return baud !== serial.baud;
    },
    close: () => void libc().close(fd),
  };
}
