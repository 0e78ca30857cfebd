import { isDeepStrictEqual } from "node:util";
import type { KeptStates } from "../../core/kept_states.ts";
import type { CoreSite } from "../../core/site.ts";
import type { WriteResult } from "../../core/views/views.ts";
import type { Rename } from "../../formats/config/marks.ts";
import { Calendar } from "../derived/calendar.ts";
import type { ControlSite, ScheduleConfig, ScheduleView } from "./api.ts";
import { scheduleView } from "./control_views.ts";
import type { Hands } from "./hands.ts";
import { type KeptSchedule, Schedule } from "./schedule.ts";
import { type ScheduleRun, scheduleUser } from "./schedule_run.ts";
import type { ControlCore } from "./target.ts";

/** The site's schedules. They run on the node that leads. */
export class Schedules {
  /** By name. */
  running: ReadonlyMap<string, Schedule> = new Map();
  readonly #core: ControlCore;
  readonly #hands: Hands;
  readonly #kept: KeptStates<KeptSchedule>;
  #configs: ScheduleConfig[] = [];
  #timezone = "UTC";
  /** That of the running ones. */
  #runningZone = "";
  #renames: readonly Rename[] = [];
  /** The writes that are under way. */
  readonly #busy = new Set<{ tag: string; user: string }>();

  constructor(core: ControlCore, { hands, kept }: { hands: Hands; kept: KeptStates<KeptSchedule> }) {
    [this.#core, this.#hands, this.#kept] = [core, hands, kept];
  }

  apply({ control, timezone }: CoreSite & ControlSite): void {
    [this.#configs, this.#timezone] = [control?.schedules ?? [], timezone];
  }

  rename(renames: readonly Rename[]): void {
    this.#renames = renames;
  }

  /** `theirs` are the other node's records. */
  merged(theirs: ReadonlyMap<string, KeptSchedule | undefined>): void {
    for (const [name, record] of theirs) this.running.get(name)?.meet(record);
  }

  activate(): void {
    const [before, timezone, calendar] = [this.running, this.#timezone, this.#calendar];
    this.running = new Map(this.#configs.map((config) => {
      const old = before.get(config.name);
      if (old && isDeepStrictEqual(old.config, config) && timezone === this.#runningZone) return [config.name, old];
      const isInHand = (): boolean => this.#hands.has("schedule", config.name);
      const isBusy = (tag: string): boolean =>
        this.#busy.values().some((write) => write.tag === tag && write.user !== scheduleUser(config.name));
      const shared = { core: this.#core, kept: this.#kept, renames: this.#renames, calendar, timezone };
      return [config.name, new Schedule(config, { ...shared, isInHand, isBusy })];
    }));
    [this.#runningZone, this.#renames] = [timezone, []];
    for (const [name, schedule] of before) {
      if (!this.running.has(name)) schedule.run?.giveUp();
      if (this.running.get(name) !== schedule) schedule.close();
    }
    for (const [name] of this.#kept.entries()) if (!this.running.has(name)) this.#kept.set(name, undefined);
  }

  deactivate(): void {
    for (const schedule of this.running.values()) schedule.close();
    this.running = new Map();
  }

  /** Runs that are made up for together begin in the order of their times, and only the last writes a tag. */
  tick(): void {
    const due = [...this.running.values()].flatMap((schedule) => {
      const occurrence = schedule.due();
      return occurrence ? [{ schedule, occurrence }] : [];
    });
    for (const { schedule, occurrence } of due.sort((a, b) => a.occurrence.wall.localeCompare(b.occurrence.wall))) {
      const { name, writes } = schedule.config;
      schedule.begin(occurrence);
      const others = this.#hands.has("schedule", name) ? [] : this.#runsBeside(scheduleUser(name));
      for (const { tag } of writes) for (const run of others) run.drop(tag, { byRun: true });
    }
    for (const schedule of this.running.values()) schedule.step();
  }

  /** Sends somebody's write. A run that is still trying waits for it, and does not undo it. */
  async yieldTo(write: { tag: string; user: string }, send: () => Promise<WriteResult>): Promise<WriteResult> {
    const runs = this.#runsBeside(write.user);
    this.#busy.add(write);
    const result = await send().finally(() => this.#busy.delete(write));
    if (result.outcome === "done" || result.outcome === "unknown") { for (const run of runs) run.drop(write.tag); }
    return result;
  }

  views(): ScheduleView[] {
    const now = { calendar: this.#calendar, utcMs: this.#core.clock.utc() };
    return this.#configs.map((config) => {
      const { name } = config;
      const known = { running: this.running.get(name), kept: this.#kept.get(name) };
      return scheduleView(config, { ...known, ...now, hand: this.#hands.of("schedule", name) });
    });
  }

  #runsBeside(user: string): ScheduleRun[] {
    return this.running.entries().flatMap(([name, { run }]) => run && user !== scheduleUser(name) ? [run] : [])
      .toArray();
  }

  get #calendar(): Calendar {
    return new Calendar({ timezone: this.#timezone, shifts: [] });
  }
}
