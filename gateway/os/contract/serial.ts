import type { Cancel, Problem } from "../../../drivers/driver.ts";
import type { Log } from "../../base/log.ts";
import type { Connection, ConnectionEvents, SerialSettings } from "./connection.ts";

/** A serial port that this machine has. */
export interface SerialPort {
  /** The name to use: one that stays when adapters are plugged in again, where there is one. */
  path: string;
  /** What the kernel calls it now. */
  device: string;
  /** Its other stable names. `by-path` follows the socket, and `by-id` the adapter. */
  aliases: string[];
}

/** Naming, finding and opening serial ports. */
export interface SerialPorts {
  /** A typical port's line, for hints. */
  exampleUrl: string;
  /** The path that follows `serial://`, in its one spelling. A problem continues a sentence that starts with the URL. */
  parsePath(text: string): { path: string } | Problem;
  /** Whether a path is named as serial ports are, which is all that can be told of another machine's. */
  looksLikePort(path: string): boolean;
  /** Whether a path is a serial port of this machine. Does not open it. */
  isPort(path: string): boolean;
  /** The device that a path leads to. Rejects if it leads to none, or if a link on the way is on a disk that hangs. */
  deviceOf(path: string): Promise<string>;
  /** This machine's ports. Opens none. */
  list(): SerialPort[];
  /** Opens, locks and sets up a port. Cancelling closes it. */
  dial(port: { path: string; serial: SerialSettings }, options: { events: ConnectionEvents; log: Log }): Cancel;
}

/** A pseudo-terminal: a serial port at `path` whose far end is `connection`. */
export interface Pty {
  path: string;
  connection: Connection;
}

/** The speed that a pty was last set to, by anyone. */
export interface PtySpeed {
  baud(): number;
  close(): void;
}

/** Pseudo-terminals, for simulated devices to sit behind. */
export interface Ptys {
  /** Without them, `open` and `setUp` throw. */
  available: boolean;
  open(events: Omit<ConnectionEvents, "opened">): Pty;
  /** Gives a pty a line's settings, and follows its speed from then on. */
  setUp(path: string, serial: SerialSettings): PtySpeed;
  /** Whether a path is named as ptys are. */
  looksLikePty(path: string): boolean;
}
