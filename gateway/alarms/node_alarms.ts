import type { HistoryStatus } from "../../data/store.ts";
import { CLOCK_STEP_MS } from "../base/clock.ts";
import type { Conditions } from "./api.ts";
import { Findings } from "./findings.ts";

/** A step is over at once. Its alarm stays active this long, so that a clock that keeps stepping is one alarm. */
const STEP_SHOWN_MS = 60_000;
/** Purging keeps a full disk near its limit, so the alarm ends only well above it. */
const DISK_RECOVERED = 1.2;

const FILLING = { source: "system.disk", kind: "filling" };
const FAILING = { source: "system.disk", kind: "failing" };

/** What the gateway knows of its own machine. */
export interface NodeState {
  nowMs: number;
  utcMs: number;
  history: HistoryStatus;
  /** Nothing when history is off. */
  minFreeBytes?: number;
  /** Why alarms do not reach the journal. */
  journalProblem?: string;
  refusedSite?: string;
}

/** A disk that fills or fails, a clock that steps, and a site file that was refused. */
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
    const message = state.refusedSite;
    if (message) {
      const messageKo = `사이트 파일이 거부되어 이전 설정으로 운전 중입니다: ${message}`;
      findings.holds({ source: "system.site", kind: "refused", priority: "low", message, messageKo });
    }
    findings.report(this.#conditions);
  }

  #checkDisk({ history: { freeBytes, problem }, minFreeBytes, journalProblem }: NodeState, findings: Findings): void {
    const message = journalProblem ?? problem;
    if (message) {
      findings.holds({ ...FAILING, priority: "high", message, messageKo: `디스크에 기록할 수 없습니다: ${message}` });
      return findings.unknown(FILLING);
    }
    if (minFreeBytes === undefined) return;
    if (freeBytes === undefined) return [FILLING, FAILING].forEach((key) => findings.unknown(key));
    if (freeBytes >= minFreeBytes * (this.#conditions.isActive(FILLING) ? DISK_RECOVERED : 1)) return;
    const limit = `${Math.round(minFreeBytes / 1e6)} MB`;
    findings.holds({
      ...FILLING,
      priority: "medium",
      message: `The disk is filling: below ${limit} free, the oldest history is deleted early`,
      messageKo: `디스크 공간 부족: 여유 공간이 ${limit} 미만이면 오래된 이력부터 삭제됩니다`,
    });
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
      message: `The gateway's clock stepped by ${seconds} s (check its time server)`,
      messageKo: `게이트웨이 시계가 ${seconds}초 건너뛰었습니다 (시간 서버를 확인하십시오)`,
    });
  }
}
