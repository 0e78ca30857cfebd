import { type Clock, every } from "../../base/clock.ts";
import { libc, O_CLOEXEC, O_NONBLOCK } from "./libc.ts";

const [AF_UNIX, SOCK_DGRAM] = [1, 2];

/** Whether systemd watches this process, and will start the executable again if it ends. */
export function underSystemd(): boolean {
  return Boolean(Deno.env.get("NOTIFY_SOCKET"));
}

/** Tells systemd that the gateway runs, and feeds its watchdog from the calling thread for as long as that turns. */
export function reportToSystemd(clock: Clock): void {
  if (!underSystemd()) return;
  const socket = Deno.env.get("NOTIFY_SOCKET")!;
  sendDatagram(socket, "READY=1\nWATCHDOG=1");
  const limitMs = Number(Deno.env.get("WATCHDOG_USEC")) / 1000;
  if (limitMs > 0) every(clock, limitMs / 4, () => sendDatagram(socket, "WATCHDOG=1"));
}

/** Sends to a Unix datagram socket, which is abstract if its name starts with `@`. Never waits, and may lose it. */
function sendDatagram(path: string, text: string): void {
  const name = new TextEncoder().encode(path.replace(/^@/, "\0"));
  const address = Uint8Array.of(AF_UNIX, 0, ...name);
  const bytes = new TextEncoder().encode(text);
  const fd = libc().socket(AF_UNIX, SOCK_DGRAM | O_CLOEXEC | O_NONBLOCK, 0);
  if (fd < 0) return;
  libc().sendto(fd, bytes, BigInt(bytes.length), 0, address, address.length);
  libc().close(fd);
}
