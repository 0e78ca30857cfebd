import type { Cancel } from "../../../drivers/driver.ts";
import type { Clock } from "../../base/clock.ts";
import { keepDialling, type OpenChannel } from "../../core/line/channel.ts";
import type { LineConfig } from "../../core/line/line_url.ts";
import type { ConnectionEvents } from "../../os/connection.ts";
import type { PlantLine, Tap } from "./plant_line.ts";

/** Opens simulated lines with no socket or port, so that everything runs on `clock`. */
export function memoryPorts(lines: ReadonlyMap<string, PlantLine>, clock: Clock): OpenChannel {
  return (config, events) => {
    const canBeHalfOpen = config.kind === "tcp" || config.kind === "serial+tcp";
    const dial = (events: ConnectionEvents): Cancel => dialLine(lines.get(config.bus), { config, events, clock });
    return keepDialling(dial, { clock, events, canBeHalfOpen });
  };
}

function dialLine(
  line: PlantLine | undefined,
  { config, events, clock }: { config: LineConfig; events: ConnectionEvents; clock: Clock },
): Cancel {
  const serial = config.kind === "serial";
  let tap: Tap | undefined;
  let ended = false;

  function close(): void {
    ended = true;
    cancelDial();
    tap?.close();
  }

  function fail(cause: string): void {
    if (ended) return;
    close();
    events.closed(`${config.bus}: ${cause}`);
  }

  const cancelDial = clock.after(0, () => {
    if (!line?.plugged) return fail(serial ? "there is no such port" : "connection refused");
    tap = line.connect({
      send: (bytes) => events.bytes(bytes),
      hangUp: () => fail(serial ? "the port hung up" : "the connection was closed by the device"),
      forsaken: () => config.kind === "listen" && fail("the unit dialled in again"),
      mismatched: () => characterOf(config) !== characterOf(line.config),
    });
    events.opened({
      send: tap.receive,
      abandon: () => serial || fail("the connection was reset after an unanswered write"),
      close,
    });
  });
  return close;
}

function characterOf(line: LineConfig): string {
  return line.kind === "serial" ? `${line.serial.baud} ${line.serial.dataBits} ${line.serial.parity}` : "";
}
