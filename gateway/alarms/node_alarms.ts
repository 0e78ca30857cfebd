import type { HistoryStatus } from "../../data/store.ts";
import { joined, type Message } from "../../messages/message.ts";
import { messageIn, worded } from "../../messages/worded.ts";
import { CLOCK_STEP_MS } from "../base/clock.ts";
import type { Conditions } from "./api.ts";
import { Findings } from "./findings.ts";
import { say } from "./messages.ts";

/** A step is over at once. Its alarm stays active this long, so that a clock that keeps stepping is one alarm. */
const STEP_SHOWN_MS = 60_000;
/** Purging keeps a full disk near its limit, so the alarm ends only well above it. */
const DISK_RECOVERED = 1.2;

const FILLING = { source: "system.disk", kind: "filling" };
const FAILING = { source: "system.disk", kind: "failing" };

/** What the gateway knows of its own machine. */
interface NodeState {
  nowMs: number;
  utcMs: number;
  history: HistoryStatus;
  /** Nothing when history is off. */
  minFreeBytes?: number;
  /** Why alarms do not reach the journal: the disk hangs, or refuses them. */
  journalProblem?: Message;
  /** The two nodes' names, and why the other's disk fails. */
  pair?: { node: string; peer: string; peerDisk?: Message };
  refusedSite?: Message;
}

/** A disk that fills, a disk that fails on either node, a clock that steps, and a site file that was refused. */
export class NodeAlarms {
  readonly #conditions: Conditions;
  #offsetMs: number | undefined;
  #step: { byMs: number; atMs: number } | undefined;

  constructor(conditions: Conditions) {
    this.#conditions = conditions;
  }

  check(state: NodeState): void {
    const findings = new Findings();
    this.#checkDisk(state, findings);
    this.#checkClock(state, findings);
    if (state.refusedSite) {
      const message = say.siteRefused({ cause: state.refusedSite });
      findings.holds({ source: "system.site", kind: "refused", priority: "low", ...worded("message", message) });
    }
    findings.report(this.#conditions);
  }

  #checkDisk({ history, minFreeBytes, journalProblem, pair }: NodeState, findings: Findings): void {
    const { freeBytes } = history;
    const cause = journalProblem ?? messageIn(history, "problem");
    const causes = [
      cause && (pair ? say.diskFailingOn({ node: pair.node, cause }) : say.diskFailing({ cause })),
      pair?.peerDisk && say.diskFailingOn({ node: pair.peer, cause: pair.peerDisk }),
    ].filter((each) => each !== undefined);
    if (causes.length > 0) findings.holds({ ...FAILING, priority: "high", ...worded("message", joined(causes)) });
    if (cause) return findings.unknown(FILLING);
    if (minFreeBytes === undefined) return;
    if (freeBytes === undefined) return [FILLING, FAILING].forEach((key) => findings.unknown(key));
    if (freeBytes >= minFreeBytes * (this.#conditions.isActive(FILLING) ? DISK_RECOVERED : 1)) return;
    const limit = `${Math.round(minFreeBytes / 1e6)} MB`;
    findings.holds({ ...FILLING, priority: "medium", ...worded("message", say.diskFilling({ limit })) });
  }

  #checkClock({ nowMs, utcMs }: NodeState, findings: Findings): void {
    const byMs = utcMs - nowMs - (this.#offsetMs ?? utcMs - nowMs);
    this.#offsetMs = utcMs - nowMs;
    if (Math.abs(byMs) > CLOCK_STEP_MS) this.#step = { byMs, atMs: nowMs };
    if (!this.#step || nowMs - this.#step.atMs > STEP_SHOWN_MS) return;
    const seconds = `${this.#step.byMs > 0 ? "+" : ""}${Math.round(this.#step.byMs / 1000)}`;
    findings.holds({
      source: "system.clock",
      kind: "step",
      priority: "low",
      ...worded("message", say.clockStepped({ seconds })),
    });
  }
}
