import { isDeepStrictEqual } from "node:util";
import type { KeptStates } from "../../core/kept_states.ts";
import type { CoreSite } from "../../core/site.ts";
import { Calendar } from "../derived/calendar.ts";
import type { ControlSite, ScheduleConfig, ScheduleView } from "./api.ts";
import { scheduleView } from "./control_views.ts";
import type { Hands } from "./hands.ts";
import { type KeptSchedule, Schedule } from "./schedule.ts";
import { scheduleUser } from "./schedule_run.ts";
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

  constructor(core: ControlCore, { hands, kept }: { hands: Hands; kept: KeptStates<KeptSchedule> }) {
    [this.#core, this.#hands, this.#kept] = [core, hands, kept];
  }

  apply({ control, timezone }: CoreSite & ControlSite): void {
    [this.#configs, this.#timezone] = [control?.schedules ?? [], timezone];
  }

  activate(): void {
    const [before, timezone, calendar] = [this.running, this.#timezone, this.#calendar];
    this.running = new Map(this.#configs.map((config) => {
      const old = before.get(config.name);
      if (old && isDeepStrictEqual(old.config, config) && timezone === this.#runningZone) return [config.name, old];
      const isInHand = (): boolean => this.#hands.has("schedule", config.name);
      return [config.name, new Schedule(config, { core: this.#core, kept: this.#kept, calendar, timezone, isInHand })];
    }));
    this.#runningZone = timezone;
    for (const [name, schedule] of before) if (this.running.get(name) !== schedule) schedule.close();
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
      if (!this.#hands.has("schedule", name)) { for (const { tag } of writes) this.overtaken(tag, scheduleUser(name)); }
    }
    for (const schedule of this.running.values()) schedule.step();
  }

  /** What somebody writes later is not undone by a run that is still trying. */
  overtaken(tag: string, user: string): void {
    for (const [name, { run }] of this.running) if (run && user !== scheduleUser(name)) run.drop(tag);
  }

  views(): ScheduleView[] {
    const now = { calendar: this.#calendar, utcMs: this.#core.clock.utc() };
    return this.#configs.map((config) => {
      const { name } = config;
      const known = { running: this.running.get(name), kept: this.#kept.get(name) };
      return scheduleView(config, { ...known, ...now, hand: this.#hands.of("schedule", name) });
    });
  }

  get #calendar(): Calendar {
    return new Calendar({ timezone: this.#timezone, shifts: [] });
  }
}
