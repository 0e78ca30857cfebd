import type { Cancel } from "../../../drivers/driver.ts";
import { MessageError, messageOf } from "../../../messages/error.ts";
import { type Message, plain } from "../../../messages/message.ts";
import type { Log } from "../../base/log.ts";
import type { Connection, ConnectionEvents, SerialSettings } from "../contract/connection.ts";
import { cString, ERRNO, errno, errorText, libc, O_CLOEXEC, O_NOCTTY, O_NONBLOCK, O_RDWR } from "./libc.ts";
import { say } from "./messages.ts";
import { pause } from "./pause.ts";
import { watchDescriptor } from "./poller.ts";
import { deviceOf } from "./serial_ports.ts";
import { configure, enableRs485 } from "./termios.ts";

const LOCK_EXCLUSIVE_NOW = 0x2 | 0x4;
const [TCOFLUSH, TCIOFLUSH] = [1, 2];
const UNLOCK = 0x8;
const [TIOCEXCL, TIOCNXCL] = [0x540cn, 0x540dn];
/** A UART keeps its footing within this much of the speed. */
const SPEED_TOLERANCE = 0.03;

const CAUSES: Record<number, Message> = {
  [ERRNO.ENOENT]: say.noPort,
  [ERRNO.EACCES]: say.portForbidden,
  [ERRNO.EBUSY]: say.portInUse,
  [ERRNO.EAGAIN]: say.portInUse,
  [ERRNO.ENOTTY]: say.notAPort,
};

const received = new Uint8Array(4096);

/** The error for a failed call on a port. */
export function portError(code: number): Error {
  return new MessageError(CAUSES[code] ?? plain(errorText(code)));
}

/** Opens a terminal device without waiting for carrier, and without making it the process's own. */
export function openDescriptor(path: string): number {
  const fd = libc().open(cString(path), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  if (fd < 0) throw portError(errno());
  return fd;
}

/** Opens, locks and sets up a serial port. Cancelling closes it. */
export function dialTty(
  { path, serial }: { path: string; serial: SerialSettings },
  { events, log }: { events: ConnectionEvents; log: Log },
): Cancel {
  let connection: Connection | undefined;
  let cancelled = false;
  const fail = (error: unknown): void =>
    void (cancelled || events.closed(say.at({ name: path, cause: messageOf(error) })));
  deviceOf(path).then((device) => {
    if (cancelled) return;
    try {
      const fd = openPort(device, serial);
      if (serial.rs485 && !enableRs485(fd)) {
        log.warn(say.noRs485({ path }));
      }
      connection = watchTerminal(fd, { name: path, events });
    } catch (error) {
      return fail(error);
    }
    events.opened(connection);
  }, fail);
  return () => {
    cancelled = true;
    connection?.close();
  };
}

function openPort(device: string, settings: SerialSettings): number {
  const fd = openDescriptor(device);
  try {
    if (libc().flock(fd, LOCK_EXCLUSIVE_NOW) < 0) throw portError(errno());
    const taken = configure(fd, settings);
    if ("errno" in taken) throw portError(taken.errno);
    if (Math.abs(taken.baud / settings.baud - 1) > SPEED_TOLERANCE) {
      throw new MessageError(say.wrongSpeed({ asked: settings.baud, offered: taken.baud }));
    }
    // This also keeps out programs that take no lock. On a pty it would outlive a crash, and lock out the next start.
    if (!device.startsWith("/dev/pts/")) libc().ioctl(fd, TIOCEXCL, null);
    libc().tcflush(fd, TCIOFLUSH);
    return fd;
  } catch (error) {
    libc().close(fd);
    throw error;
  }
}

/** Makes a connection of an open terminal, and passes on what it receives. */
export function watchTerminal(
  fd: number,
  { name, events }: { name: string; events: Omit<ConnectionEvents, "opened"> },
): Connection {
  let open = true;

  function close(): void {
    if (!open) return;
    open = false;
    unwatch();
    // Closing waits for unsent bytes, which would stall the thread and let a write out late.
    libc().tcflush(fd, TCOFLUSH);
    // A `poll` on another thread keeps the file open a moment longer, and its locks would refuse the next open.
    libc().flock(fd, UNLOCK);
    libc().ioctl(fd, TIOCNXCL, null);
    libc().close(fd);
  }

  function fail(cause: Message): void {
    if (!open) return;
    close();
    events.closed(say.at({ name, cause }));
  }

  const unwatch = watchDescriptor(fd, (hungUp) => {
    const count = libc().read(fd, received, BigInt(received.length));
    if (count > 0) events.bytes(received.subarray(0, count));
    else if (hungUp || count === 0 || (errno() !== ERRNO.EAGAIN && errno() !== ERRNO.EINTR)) {
      fail(say.hungUp);
    }
  });
  return {
    send(bytes) {
      if (!open) return;
      const count = libc().write(fd, bytes as Uint8Array<ArrayBuffer>, BigInt(bytes.length));
      if (count === bytes.length) return;
      const cause = count < 0 && errno() !== ERRNO.EAGAIN ? plain(errorText(errno())) : say.portFull;
      queueMicrotask(() => fail(cause));
    },
    pause,
    abandon: () => void (open && libc().tcflush(fd, TCOFLUSH)),
    close,
  };
}
