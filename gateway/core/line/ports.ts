import type { Clock } from "../../base/clock.ts";
import type { Log } from "../../base/log.ts";
import { os } from "../../os/os.ts";
import { keepDialling, type OpenChannel } from "./channel.ts";
import { DialInPort } from "./dial_in.ts";
import { formatEndpoint } from "./line_url.ts";
import { dialTcp } from "./tcp.ts";

/** Opens lines on this machine's sockets and serial ports. */
export function systemPorts({ clock, log }: { clock: Clock; log: Log }): OpenChannel {
  const dialInPorts = new Map<string, DialInPort>();
  return (line, events) => {
    switch (line.kind) {
      case "serial":
        return keepDialling((events) => os.serial.dial(line, { events, log }), { clock, events, canBeHalfOpen: false });
      case "listen":
        return dialInPorts.getOrInsertComputed(formatEndpoint(line), () => new DialInPort(line, { clock, log }))
          .channel(line.from, events);
      default:
        return keepDialling((events) => dialTcp(line, { clock, events }), { clock, events, canBeHalfOpen: true });
    }
  };
}
