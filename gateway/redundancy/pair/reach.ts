/** What a node reaches, as a letter for each device, and when that is a reason to hand over: a pure state machine. */

import { REACH } from "../../core/scan/duty.ts";
import type { HandOverCause } from "./api.ts";
import type { Release } from "./frames.ts";

const PAUSE_MS = 600_000;
/** A trial that has shown nothing worse within this has passed. */
const TRIAL_MS = 120_000;

export function countReached(reach: string): number {
  return reach.split(REACH.up).length - 1;
}

function isDown(letter: string | undefined): boolean {
  return letter === REACH.down || letter === REACH.lost;
}

/** Decides when an active node offers its role to the standby. */
export class ReachPolicy {
  #pauseUntilMs = -Infinity;
  /** The other node has had its try at the bus that is lost now. */
  #tried = false;
  #reachedSinceMove = false;
  #trial: { reached: number; untilMs: number } | undefined;
  #pending: { cause: HandOverCause; sinceMs: number } | undefined;

  /** Both nodes note each hand-over. */
  moved({ cause, reached }: Release, { nowMs, taking }: { nowMs: number; taking: boolean }): void {
    this.#pending = undefined;
    this.#trial = taking && cause === "trial" ? { reached, untilMs: nowMs + TRIAL_MS } : undefined;
    if (cause !== "reach" && cause !== "trial" && cause !== "trial_failed") return;
    this.#pauseUntilMs = nowMs + PAUSE_MS;
    this.#tried ||= cause !== "reach";
    this.#reachedSinceMove = false;
  }

  /** A cause that has held for `holdMs`. `theirs` is nothing unless there is a standby fit to take over. */
  judge(
    ours: string,
    { theirs, nowMs, holdMs }: { theirs?: string; nowMs: number; holdMs: number },
  ): HandOverCause | undefined {
    this.#reachedSinceMove ||= ours.includes(REACH.up);
    if (!ours.includes(REACH.lost) && !ours.includes(REACH.unknown)) this.#tried = false;
    const cause = theirs === undefined ? undefined : this.#cause(ours, { theirs, nowMs });
    if (cause !== this.#pending?.cause) this.#pending = cause && { cause, sinceMs: nowMs };
    return this.#pending && nowMs - this.#pending.sinceMs >= holdMs ? cause : undefined;
  }

  #cause(ours: string, { theirs, nowMs }: { theirs: string; nowMs: number }): HandOverCause | undefined {
    if (!ours.includes(REACH.down) && !ours.includes(REACH.lost)) return undefined;
    const reached = countReached(ours);
    if (this.#trial && nowMs < this.#trial.untilMs && !ours.includes(REACH.unknown) && reached < this.#trial.reached) {
      return "trial_failed";
    }
    const paused = nowMs < this.#pauseUntilMs;
    let [gain, loss] = [false, false];
    for (let at = 0; at < ours.length; at++) {
      gain ||= isDown(ours[at]) && theirs[at] === REACH.up;
      loss ||= ours[at] === REACH.up && isDown(theirs[at]);
    }
    if (loss) return undefined;
    if (gain && (!paused || reached === 0)) return "reach";
    const mayTry = !paused || (reached === 0 && this.#reachedSinceMove);
    return ours.includes(REACH.lost) && !this.#tried && mayTry ? "trial" : undefined;
  }
}
