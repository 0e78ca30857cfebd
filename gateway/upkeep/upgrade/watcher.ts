/** The old version's second process, which judges the new version and brings the old one back. */
import { setTimeout as sleep } from "node:timers/promises";
import { MessageError, messageOf } from "../../../messages/error.ts";
import type { Log } from "../../base/log.ts";
import { os } from "../../os/os.ts";
import { say } from "./messages.ts";
import { Probation, type Verdict } from "./probation.ts";
import type { Trial } from "./trial.ts";

const LOOK_MS = 25;
/** A longer step means that the whole machine stood still, which is not the new version's fault. */
const LONGEST_STEP_MS = 500;
const START_LIMIT_MS = 30_000;

/** Starts the watcher, and resolves once it watches. */
export async function startWatcher(trial: Trial, dataFolder: string): Promise<void> {
  // The gateway will not be there to wait for a child.
  await os.processes.startDetached(trial.record.executable, ["upgrade", "--watch", dataFolder]);
  for await (const nowMs of looks()) {
    if (await trial.read("watcher")) return;
    if (nowMs > START_LIMIT_MS) throw new MessageError(say.watcherNotStarted);
  }
}

/** Watches a trial to its end. Gives whether that leaves no gateway running where one should. */
export async function watch(trial: Trial, log: Log): Promise<boolean> {
  const { pid, limits, attempt: { from, to } } = trial.record;
  await trial.announceWatcher();
  let verdict = await judge(trial);
  if (await trial.forgotten()) return false;
  try {
    if (verdict?.passed) trial.pass();
  } catch (error) {
    verdict = { passed: false, reason: say.notSwapped({ cause: messageOf(error) }) };
  }
  if (await trial.state() === "passed") return false;
  if (verdict && !verdict.passed) {
    log.warn(say.failedProbation({ to, from, cause: verdict.reason }));
    await trial.fail({ reason: verdict.reason });
  }
  // One that still answers goes back by itself, which lets it hand over and store what it holds.
  const patienceMs = verdict && !verdict.passed && verdict.hung ? 0 : limits.startMs;
  for await (const nowMs of looks()) {
    if (await trial.forgotten() || (await trial.read("failure"))?.stopped) return false;
    if (!os.processes.isRunning(pid)) break;
    if (nowMs >= patienceMs) await Promise.try(() => os.processes.kill(pid)).catch(() => {});
  }
  return true;
}

/** Gives nothing if a gateway ends the trial first. */
async function judge(trial: Trial): Promise<Verdict | undefined> {
  const probation = new Probation(trial.record.limits);
  for await (const nowMs of looks()) {
    const seen = { running: os.processes.isRunning(trial.record.pid), pulse: await trial.read("pulse") };
    if (await trial.state() !== "open" || await trial.forgotten()) return undefined;
    const verdict = probation.see(seen, nowMs);
    if (verdict) return verdict;
  }
}

/** The time since the first look, again and again. */
async function* looks(): AsyncGenerator<number> {
  for (let nowMs = 0;;) {
    yield nowMs;
    const beforeMs = performance.now();
    await sleep(LOOK_MS);
    nowMs += Math.min(performance.now() - beforeMs, LONGEST_STEP_MS);
  }
}
