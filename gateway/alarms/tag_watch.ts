import { GOOD } from "../../data/quality.ts";
import type { Cancel } from "../../drivers/driver.ts";
import type { Clock } from "../base/clock.ts";
import type { AlarmSettings } from "../core/tags/alarm_settings.ts";
import type { TagInfo } from "../core/tags/tag.ts";
import type { TagTable } from "../core/tags/tag_table.ts";
import type { Conditions } from "./api.ts";
import { DEFAULT_RATE_PER_MS, type Limit, limitCondition, limitsOf } from "./limits.ts";
import { RateWindow } from "./rate_window.ts";

export interface WatchOptions {
  clock: Clock;
  tags: TagTable;
  conditions: Conditions;
}

/** Holds one tag against its limits. While its value is not good, its alarms stay as they are. */
export class TagWatch {
  readonly info: TagInfo;
  /** Each with whether its alarm is active, and since when the value has said otherwise. */
  readonly limits: (Limit & { active: boolean; sinceMs?: number })[];
  readonly #id: number;
  readonly #settings: AlarmSettings;
  readonly #options: WatchOptions;
  readonly #window: RateWindow | undefined;
  #timer: { atMs: number; cancel: Cancel } | undefined;

  constructor(id: number, options: WatchOptions) {
    const { tags, conditions } = this.#options = options;
    this.#id = id;
    this.info = tags.info(id)!;
    const { rate, ratePerMs = DEFAULT_RATE_PER_MS } = this.#settings = this.info.alarm!;
    this.#window = rate === undefined ? undefined : new RateWindow(ratePerMs);
    this.limits = limitsOf(this.info, this.#settings)
      .map((limit) => ({ ...limit, active: conditions.isActive(limit.condition) }));
    // An alarm that is already active takes the new message and priority.
    for (const { active, condition } of this.limits) {
      if (active) conditions.raise(limitCondition(this.info, condition.kind));
    }
    // A new window has seen no movement yet, which is no reason to end a rate's alarm.
    const hurried = this.limits.find(({ active, condition }) => active && condition.kind === "rate");
    if (hurried) hurried.sinceMs = options.clock.now() + ratePerMs;
  }

  check(): void {
    const { clock, tags, conditions } = this.#options;
    if (tags.quality(this.#id) !== GOOD) return this.pause();
    const nowMs = clock.now();
    const value = tags.number(this.#id);
    const now = { value, moved: this.#window?.moved(value, nowMs) ?? 0 };
    let nextMs = this.#window?.expiryMs ?? Infinity;
    for (const limit of this.limits) {
      if (limit.holds(now, limit.active) !== limit.active) {
        const delayMs = limit.active ? this.#settings.offDelayMs : this.#settings.onDelayMs;
        const dueMs = (limit.sinceMs ??= nowMs) + (delayMs ?? 0);
        if (dueMs > nowMs) {
          nextMs = Math.min(nextMs, dueMs);
          continue;
        }
        limit.active = !limit.active;
        if (limit.active) {
          const condition = limitCondition(this.info, limit.condition.kind);
          conditions.raise({ ...condition, value: tags.value(this.#id) as number | boolean });
        } else conditions.clear(limit.condition);
      }
      limit.sinceMs = undefined;
    }
    if (nextMs >= (this.#timer?.atMs ?? Infinity)) return;
    this.#timer?.cancel();
    const wake = (): void => {
      this.#timer = undefined;
      this.check();
    };
    this.#timer = { atMs: nextMs, cancel: clock.after(nextMs - nowMs, wake) };
  }

  /** Forgets the delays that were running. */
  pause(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
    this.#window?.forget();
    for (const limit of this.limits) limit.sinceMs = undefined;
  }
}
