import type { Message } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import { hashOf } from "../../base/hash.ts";
import { formatDuration } from "../../base/units.ts";
import type { KeptStates } from "../../core/kept_states.ts";
import { renamed } from "../../core/tags/rename.ts";
import type { Rename } from "../../formats/config/marks.ts";
import type { Calendar } from "../derived/calendar.ts";
import type { Run, ScheduleConfig } from "./api.ts";
import { say } from "./messages.ts";
import { firstAfter, HORIZON_MS, lastBy, type Occurrence } from "./occurrences.ts";
import { type Left, ScheduleRun } from "./schedule_run.ts";
import { type ControlCore, LINGER_MS, type Trouble } from "./target.ts";

/** A clock that is set back over more runs than this repeats the older ones. */
const REMEMBERED_RUNS = 100;

export type KeptSchedule = {
  /** Stands for its times, days and zone. With others it starts afresh, and makes up for nothing. */
  timing: string;
  /** All that was due until then has been dealt with. */
  seenUtcMs: number;
  /** The local times of the last runs. */
  ran: string[];
  last?: Pick<Run, keyof Run>;
  /** The run that is under way. */
  open?: { wall: string; dueUtcMs: number; left: Left };
};

interface ScheduleOptions {
  core: ControlCore;
  kept: KeptStates<KeptSchedule>;
  calendar: Calendar;
  timezone: string;
  isInHand(): boolean;
  /** Whether somebody else's write to a tag is under way. */
  isBusy(tag: string): boolean;
  /** Those that its open run has not followed yet. */
  renames: readonly Rename[];
}

/** A running schedule. Each of its times is claimed, on disk and on the other node, before anything is written. */
export class Schedule {
  readonly config: ScheduleConfig;
  run: ScheduleRun | undefined;
  readonly #options: ScheduleOptions;
  /** Its own record. What the other node has stored changes it only through {@link meet}. */
  #kept: KeptSchedule;
  #lookedUtcMs: number;
  /** Nothing is due before then. */
  #nextUtcMs = -Infinity;
  #lost: { reason: Message; untilMs: number } | undefined;

  constructor(config: ScheduleConfig, options: ScheduleOptions) {
    const { core: { clock }, kept, timezone, renames } = this.#options = options;
    this.config = config;
    const timing = hashOf(JSON.stringify([config.timing, timezone])).slice(0, 16);
    const before = kept.get(config.name);
    this.#kept = before?.timing === timing ? before : { ran: [], ...before, timing, seenUtcMs: clock.utc() };
    if (this.#kept !== before) this.#keep({});
    this.#lookedUtcMs = this.#kept.seenUtcMs;
    if (!before?.open) return;
    const left = Object.entries(before.open.left).map(([tag, state]) => [renamed(tag, renames), state]);
    this.#open({ ...before.open, left: Object.fromEntries(left) });
  }

  get trouble(): Trouble | undefined {
    if (this.#options.isInHand()) return undefined;
    const isLost = this.#lost && this.#options.core.clock.now() < this.#lost.untilMs;
    return this.run?.trouble ?? (isLost ? { reason: this.#lost!.reason, sinceMs: -Infinity } : undefined);
  }

  /** The latest time that has become due since the last call, unless it has been run. Pass it to {@link begin}. */
  due(): Occurrence | undefined {
    const { core: { clock }, calendar } = this.#options;
    const [{ timing }, fromMs, utcMs] = [this.config, this.#lookedUtcMs, this.#lookedUtcMs = clock.utc()];
    if (utcMs < this.#kept.seenUtcMs) this.#keep({ seenUtcMs: utcMs });
    if (utcMs >= fromMs && utcMs < this.#nextUtcMs) return undefined;
    this.#nextUtcMs = firstAfter(timing, { calendar, utcMs })?.utcMs ?? utcMs + HORIZON_MS / 2;
    const due = lastBy(timing, { calendar, utcMs });
    return due && due.utcMs > fromMs && !this.#kept.ran.includes(due.wall) ? due : undefined;
  }

  /** Starts a run, or notes why there is none. */
  begin({ wall, utcMs: dueUtcMs }: Occurrence): void {
    const { core: { clock }, isInHand } = this.#options;
    const { catchUpMs, writes } = this.config;
    this.run?.giveUp();
    // It is not counted as run, so it runs after all if it was a wrong clock that made it look late.
    if (!isInHand() && clock.utc() - dueUtcMs > catchUpMs) {
      this.#keep({ seenUtcMs: dueUtcMs });
      const problem = say.missed({ time: wall.replace("T", " "), limit: formatDuration(catchUpMs) });
      return this.#end({ dueUtcMs, result: "missed", problem });
    }
    this.#keep({ seenUtcMs: dueUtcMs, ran: [...this.#kept.ran, wall].slice(-REMEMBERED_RUNS) });
    if (isInHand()) return this.#end({ dueUtcMs, result: "skipped" });
    this.#open({ wall, dueUtcMs, left: Object.fromEntries(writes.map(({ tag }) => [tag, "unsent" as const])) });
  }

  /** Takes in the other node's record. If both were active at once, neither does again what the other has done. */
  meet({ ran = [], open: theirs, last }: Partial<KeptSchedule> = {}): void {
    const { open } = this.#kept;
    this.#keep({ ran: [...new Set([...ran, ...this.#kept.ran])].slice(-REMEMBERED_RUNS) });
    if (!open) return;
    const isDone = last?.result === "done" && Date.parse(last.due) === open.dueUtcMs;
    const theirLeft = isDone ? {} : theirs?.wall === open.wall ? theirs.left : undefined;
    if (!theirLeft) return;
    const left = Object.entries(open.left).filter(([tag]) => Object.hasOwn(theirLeft, tag))
      .map(([tag, state]) => [tag, state === "unsure" ? state : theirLeft[tag]]);
    this.run?.close();
    this.#open({ ...open, left: Object.fromEntries(left) });
  }

  step(): void {
    if (this.#options.isInHand()) this.run?.giveUp({ isSkipped: true });
    this.run?.step();
  }

  close(): void {
    this.run?.close();
  }

  #keep(change: Partial<KeptSchedule>): void {
    this.#options.kept.set(this.config.name, this.#kept = { ...this.#kept, ...change });
  }

  #open(open: NonNullable<KeptSchedule["open"]>): void {
    const [{ core, kept, isBusy }, { wall, dueUtcMs, left }] = [this.#options, open];
    this.#keep({ open });
    this.run = new ScheduleRun(this.config, {
      core,
      left,
      isBusy,
      lifeMs: this.config.catchUpMs - Math.abs(core.clock.utc() - dueUtcMs),
      keep: (left) => this.#keep({ open: { ...open, left } }),
      secured: () => kept.secured(),
      ended: ({ isUntouched, ...ending }) => {
        this.run = undefined;
        // As for a missed one, it may have been a wrong clock that let a later run overtake it.
        if (isUntouched) this.#keep({ ran: this.#kept.ran.filter((other) => other !== wall) });
        this.#end({ dueUtcMs, ...ending });
      },
    });
  }

  #end({ dueUtcMs, result, problem }: { dueUtcMs: number; result: Run["result"]; problem?: Message }): void {
    const { clock, record } = this.#options.core;
    const last = { due: new Date(dueUtcMs).toISOString(), result, ...worded("error", problem) };
    this.#keep({ last, open: undefined });
    this.#lost = problem && result !== "skipped" ? { reason: problem, untilMs: clock.now() + LINGER_MS } : undefined;
    const { result: _, ...data } = last;
    if (result !== "done") record({ kind: "schedule", key: this.config.name, data: { action: result, ...data } });
  }
}
