/** Why a station sends no values, and whether the ring's own alarms tell of that. */

import type { Message } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import { type Conditions, Findings } from "../../alarms/api.ts";
import type { Clock } from "../../base/clock.ts";
import type { RingView } from "../ring/api.ts";
import { say } from "./messages.ts";
import type { RingDevice } from "./ring_device.ts";

export function silenceOf(station: string, ring: RingView | undefined): Message {
  const { state, host, shares } = ring?.stations?.find(({ name }) => name === station) ?? {};
  if (state !== "up") return say.silent({ station });
  if (host === "stalled") return say.stalled({ station });
  if (shares === undefined) return say.tooOld({ station });
  return shares === 0 ? say.sharesNothing({ station }) : say.unanswered({ station });
}

/** Raises an alarm for a device that gets no values, unless the ring has one for its station or for this one. */
export class SilenceAlarms {
  readonly #clock: Clock;
  readonly #conditions: Conditions;
  readonly #sinceMs = new WeakMap<RingDevice, number>();

  constructor(clock: Clock, conditions: Conditions) {
    this.#clock = clock;
    this.#conditions = conditions;
  }

  /** `patienceMs` gives the ring the time to name a fault first. */
  check(devices: Iterable<RingDevice>, { ring, patienceMs }: { ring: RingView | undefined; patienceMs: number }): void {
    const [nowMs, findings] = [this.#clock.now(), new Findings()];
    for (const device of devices) {
      const { name, station } = device.config;
      const key = { source: `device.${name}`, kind: "lost" };
      const isNamed = ring?.faults.some((fault) =>
        fault.kind === "isolated" && fault.station === ring.station ||
        "station" in fault && fault.station === station && !("medium" in fault)
      ) || ring?.faults.filter(({ kind }) => kind === "address").length === 2;
      if (!isNamed && device.isAway) findings.unknown(key);
      if (isNamed || !device.isSilent) this.#sinceMs.delete(device);
      else if (nowMs - this.#sinceMs.getOrInsert(device, nowMs) >= patienceMs) {
        const message = say.alarm({ device: name, cause: silenceOf(station, ring) });
        findings.holds({ ...key, priority: "high", ...worded("message", message) });
      }
    }
    findings.report(this.#conditions);
  }
}
