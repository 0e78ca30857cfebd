import type { Message } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import { hashOf } from "../../base/hash.ts";
import { formatDuration } from "../../base/units.ts";
import type { KeptStates } from "../../core/kept_states.ts";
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
  open?: { dueUtcMs: number; left: Left };
};

interface ScheduleOptions {
  core: ControlCore;
  kept: KeptStates<KeptSchedule>;
  calendar: Calendar;
  timezone: string;
  isInHand(): boolean;
}

/** A running schedule. Each of its times is claimed, on disk and on the other node, before anything is written. */
export class Schedule {
  readonly config: ScheduleConfig;
  run: ScheduleRun | undefined;
  readonly #options: ScheduleOptions;
  #lookedUtcMs: number;
  /** Nothing is due before then. */
  #nextUtcMs = -Infinity;
  #lost: { reason: Message; untilMs: number } | undefined;

  constructor(config: ScheduleConfig, options: ScheduleOptions) {
    const { core: { clock }, kept, timezone } = this.#options = options;
    this.config = config;
    const timing = hashOf(JSON.stringify([config.timing, timezone])).slice(0, 16);
    const before = kept.get(config.name);
    if (before?.timing !== timing) kept.set(config.name, { ran: [], ...before, timing, seenUtcMs: clock.utc() });
    this.#lookedUtcMs = this.#kept.seenUtcMs;
    if (before?.open) this.#open(before.open);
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
    const open = { dueUtcMs, left: Object.fromEntries(writes.map(({ tag }) => [tag, "unsent" as const])) };
    this.#keep({ open });
    this.#open(open);
  }

  step(): void {
    if (this.#options.isInHand()) this.run?.giveUp({ isSkipped: true });
    this.run?.step();
  }

  close(): void {
    this.run?.close();
  }

  get #kept(): KeptSchedule {
    return this.#options.kept.get(this.config.name)!;
  }

  #keep(change: Partial<KeptSchedule>): void {
    this.#options.kept.set(this.config.name, { ...this.#kept, ...change });
  }

  #open({ dueUtcMs, left }: NonNullable<KeptSchedule["open"]>): void {
    const { core, kept } = this.#options;
    this.run = new ScheduleRun(this.config, {
      core,
      left,
      lifeMs: this.config.catchUpMs - Math.abs(core.clock.utc() - dueUtcMs),
      keep: (left) => this.#keep({ open: { dueUtcMs, left } }),
      secured: () => kept.secured(),
      ended: (ending) => {
        this.run = undefined;
        this.#end({ dueUtcMs, ...ending });
      },
    });
  }

  #end({ dueUtcMs, result, problem }: { dueUtcMs: number; result: Run["result"]; problem?: Message }): void {
    const { clock, record } = this.#options.core;
    const last = { due: new Date(dueUtcMs).toISOString(), result, ...worded("error", problem) };
    this.#keep({ last, open: undefined });
    this.#lost = problem && { reason: problem, untilMs: clock.now() + LINGER_MS };
    const { result: _, ...data } = last;
    if (result !== "done") record({ kind: "schedule", key: this.config.name, data: { action: result, ...data } });
  }
}
