import type { Connection, ConnectionEvents } from "../connection.ts";
import { errno, libc } from "./libc.ts";
import { configure } from "./termios.ts";
import { openDescriptor, portError, watchTerminal } from "./tty.ts";

/** A pseudo-terminal: a serial port at `path` whose far end is `connection`. */
export interface Pty {
  path: string;
  connection: Connection;
}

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
