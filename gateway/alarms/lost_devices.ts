import type { Message } from "../../messages/message.ts";
import { busLost, deviceLost } from "./device_conditions.ts";
import type { Findings } from "./findings.ts";

/** What is known of a device's answers. */
export interface Answering {
  name: string;
  /** Nothing for a device that could not be set up. */
  bus?: string;
  state: "starting" | "up" | "down";
  reason?: Message;
  requests: number;
  replies: number;
  /** The longest that it takes to be found down, once it is asked. */
  failsInMs: number;
}

/** A device that is down, while it is open whether the fault is its own or its bus's. */
interface Doubt {
  sinceMs: number;
  /** Of the whole bus, at that time. */
  replies: number;
  /** Its own, if the bus has just come back: it has then to fail once more. */
  requests?: number;
  settled?: boolean;
}

/** Room for the others on a bus to come up for their next scan. */
const SCAN_ALLOWANCE_MS = 10_000;

/** Tells a lost device from a lost bus, so that one cause is one alarm. */
export class LostDevices {
  #doubts = new Map<string, Doubt>();
  #deadBuses = new Set<string>();

  find(devices: Iterable<Answering>, { nowMs, findings }: { nowMs: number; findings: Findings }): void {
    const [doubts, deadBuses] = [this.#doubts, this.#deadBuses];
    [this.#doubts, this.#deadBuses] = [new Map(), new Set()];
    for (const [bus, members] of Map.groupBy(devices, ({ name, bus }) => bus ?? name)) {
      const isDead = members.length > 1 && members.every(({ state }) => state === "down");
      if (isDead) {
        this.#deadBuses.add(bus);
        const names = members.slice(0, 5).map(({ name }) => name).join(", ") + (members.length > 5 ? ", ..." : "");
        findings.holds(busLost(bus, { devices: names, cause: members[0]!.reason! }));
      } else if (members.length > 1 && !members.some(({ state }) => state === "up")) {
        findings.unknown(busLost(bus));
      }
      const replies = members.reduce((sum, device) => sum + device.replies, 0);
      const patienceMs = members.reduce((sum, device) => sum + 3 * device.failsInMs, SCAN_ALLOWANCE_MS);
      for (const { name, state, reason, requests } of members) {
        if (state === "up") continue;
        const lost = deviceLost(name, reason);
        findings.unknown(lost);
        if (state === "starting" || isDead) continue;
        const doubt = doubts.get(name) ??
          { sinceMs: nowMs, replies, requests: deadBuses.has(bus) ? requests : undefined };
        this.#doubts.set(name, doubt);
        const isOwn = doubt.requests === undefined ? replies > doubt.replies : requests > doubt.requests;
        doubt.settled ||= members.length === 1 || isOwn || nowMs - doubt.sinceMs > patienceMs;
        if (doubt.settled) findings.holds(lost);
      }
    }
  }
}
