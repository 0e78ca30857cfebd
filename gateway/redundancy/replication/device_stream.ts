import type { Cancel } from "../../../drivers/driver.ts";
import { every } from "../../base/clock.ts";
import type { Core } from "../../core/feature.ts";
import { briefView } from "../../core/scan/device_views.ts";
import type { DeviceState, Talk } from "./wire.ts";

const TURN_MS = 100;
const DEVICES_PER_TURN = 100;
/** Counters change unannounced, so every device is sent this often, or as often as the turns allow. */
const ROUND_MS = 1000;

/** Sends the other node the state of each device: those that changed first, and all in rounds. */
export function streamDevices(talk: Talk, { clock, devices }: Pick<Core, "clock" | "devices">): Cancel {
  const changed = new Set<string>();
  let round: string[] = [];
  let roundMs = -Infinity;

  function turn(): void {
    if (round.length === 0 && clock.now() - roundMs >= ROUND_MS) {
      [round, roundMs] = [[...devices.devices.keys()], clock.now()];
    }
    const names = changed.values().take(DEVICES_PER_TURN).toArray();
    for (const name of names) changed.delete(name);
    names.push(...round.splice(0, DEVICES_PER_TURN - names.length));
    const states = names.flatMap((name) => devices.devices.get(name) ?? []).map((device): DeviceState => {
      const { name, state, reason, reasonKo, reasonCode, since, line, lines, dual, counters, responseTimes } =
        briefView(device);
      return { name, state, reason, reasonKo, reasonCode, since, line, lines, dual, counters, responseTimes };
    });
    if (states.length > 0) talk.send("devices", { devices: states });
  }

  const cancels = [
    every(clock, TURN_MS, turn),
    devices.subscribe(({ config }) => changed.add(config.name)),
    devices.subscribeLines(({ config }) => changed.add(config.name)),
  ];
  turn();
  return () => cancels.forEach((cancel) => cancel());
}
