import type { Message } from "../../../messages/message.ts";
import { formatDuration } from "../../base/units.ts";
import { say } from "./messages.ts";

/** What a version on probation writes from its scan thread. Later versions may only add to it. */
export type Pulse = {
  count: number;
  /** Whether it is single or active. */
  leading: boolean;
  /** How many devices it does not reach that were reached before, and the first few of their names. */
  lost: number;
  names: string[];
};

export type Limits = {
  /** For the old version to stop and the new one to report. */
  startMs: number;
  hangMs: number;
  /** For a standby to become active. */
  leadMs: number;
  /** How long a device may stay lost. */
  graceMs: number;
  probationMs: number;
};

export type Verdict = { passed: true } | { passed: false; reason: Message; hung?: true };

/** Judges a new version by what its watcher sees. Only time as the single or active node counts. */
export class Probation {
  readonly #limits: Limits;
  #pulse: Pulse | undefined;
  #pulseMs = 0;
  #ledFromMs: number | undefined;
  #wholeMs = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** `nowMs` counts from the start of the watch. Gives nothing while the probation goes on. */
  see({ running, pulse }: { running: boolean; pulse?: Pulse }, nowMs: number): Verdict | undefined {
    const { startMs, hangMs } = this.#limits;
    if (!running) return failed(this.#pulse ? say.crashed({ time: seconds(nowMs) }) : say.crashedAtStart);
    if (pulse && pulse.count !== this.#pulse?.count) return this.#take(pulse, nowMs);
    const limitMs = this.#pulse ? hangMs : startMs;
    if (nowMs - this.#pulseMs <= limitMs) return undefined;
    const time = seconds(limitMs);
    const reason = this.#pulse ? say.hung({ time }) : say.hungAtStart({ time });
    return { passed: false, reason, hung: true };
  }

  #take(pulse: Pulse, nowMs: number): Verdict | undefined {
    const { startMs, leadMs, graceMs, probationMs } = this.#limits;
    const before = this.#pulse;
    [this.#pulse, this.#pulseMs] = [pulse, nowMs];
    if (!pulse.leading) {
      if (before?.leading) return failed(before.lost ? say.lostRoleAnd({ cause: fewer(before) }) : say.lostRole);
      return nowMs > startMs + leadMs ? failed(say.neverActive({ time: seconds(leadMs) })) : undefined;
    }
    if (this.#ledFromMs === undefined) this.#ledFromMs = this.#wholeMs = nowMs;
    if (pulse.lost > 0) return nowMs - this.#wholeMs > graceMs ? failed(fewer(pulse)) : undefined;
    this.#wholeMs = nowMs;
    return nowMs - this.#ledFromMs >= probationMs ? { passed: true } : undefined;
  }
}

function failed(reason: Message): Verdict {
  return { passed: false, reason };
}

function fewer({ lost, names }: Pulse): Message {
  const more = lost - names.length;
  return more > 0 ? say.fewerAndMore({ names, more }) : say.fewer({ names });
}

function seconds(ms: number): string {
  return formatDuration(Math.max(1, Math.round(ms / 1000)) * 1000);
}
