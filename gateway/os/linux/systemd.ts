import { type Clock, every } from "../../base/clock.ts";
import { sendDatagram } from "./process.ts";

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
