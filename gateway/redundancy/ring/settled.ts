import { isDeepStrictEqual } from "node:util";
import { alarmId } from "../../alarms/api.ts";
import type { RingFault } from "./api.ts";
import { conditionOf } from "./conditions.ts";

interface Seen {
  firstMs: number;
  lastMs: number;
  /** How it looks now, and since when. */
  look: { fault: RingFault; sinceMs: number };
  /** A returning station is deaf for a moment, which must not reword its alarm. */
  settled?: RingFault;
}

/** Keeps back the faults that pass, since stations' reports disagree for some rounds after any change. */
export class SettledFaults {
  readonly #settleMs: number;
  readonly #seen = new Map<string, Seen>();

  constructor(settleMs: number) {
    this.#settleMs = settleMs;
  }

  /** Takes what seems wrong now, and gives what has lasted, and has not been gone for as long. */
  update(faults: RingFault[], nowMs: number): RingFault[] {
    for (const fault of faults) {
      const id = alarmId(conditionOf(fault));
      const seen = this.#seen.get(id) ?? { firstMs: nowMs, lastMs: nowMs, look: { fault, sinceMs: nowMs } };
      this.#seen.set(id, seen);
      seen.lastMs = nowMs;
      if (!isDeepStrictEqual(fault, seen.look.fault)) seen.look = { fault, sinceMs: nowMs };
      if (nowMs - (seen.settled ? seen.look.sinceMs : seen.firstMs) >= this.#settleMs) seen.settled = fault;
    }
    for (const [id, { settled, lastMs }] of this.#seen) {
      if (nowMs - lastMs > (settled ? this.#settleMs : 0)) this.#seen.delete(id);
    }
    return [...this.#seen.values()].flatMap(({ settled }) => settled ?? []);
  }
}
