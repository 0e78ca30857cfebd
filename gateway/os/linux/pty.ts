import type { ConnectionEvents, SerialSettings } from "../contract/connection.ts";
import type { Pty, PtySpeed } from "../contract/serial.ts";
import { errno, libc } from "./libc.ts";
import { configure, speedReader } from "./termios.ts";
import { openDescriptor, portError, watchTerminal } from "./tty.ts";

/** Makes a pseudo-terminal, for a simulated device to sit behind. */
export function openPty(events: Omit<ConnectionEvents, "opened">): Pty {
  const master = openDescriptor("/dev/ptmx");
  if (libc().unlockpt(master) < 0) throw portError(errno());
  const path = Deno.UnsafePointerView.getCString(libc().ptsname(master)!);
  // While no one has the port open its far end reports a hang-up, and until it is set up it echoes.
  let slave: number | undefined = openDescriptor(path);
  configure(slave, { baud: 9600, parity: "none", dataBits: 8, stopBits: 1, rs485: false });
  const connection = watchTerminal(master, { name: path, events });
  function close(): void {
    connection.close();
    if (slave !== undefined) libc().close(slave);
    slave = undefined;
  }
  return { path, connection: { ...connection, close } };
}

/** Gives a pty a line's settings, and holds it open to read its speed. */
export function setUpPty(path: string, serial: SerialSettings): PtySpeed {
  const fd = openDescriptor(path);
  configure(fd, serial);
  return { baud: speedReader(fd), close: () => void libc().close(fd) };
}

/** Whether a path lies where the kernel puts ptys. */
export function looksLikePty(path: string): boolean {
  return path.startsWith("/dev/pts/");
}
