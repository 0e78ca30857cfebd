import type { VNode } from "preact";
import type { Priority } from "../../../gateway/core/tags/alarm_settings.ts";
import { said } from "../core/said.ts";
import { type Subjects, worstAlarm } from "./live.ts";
import { PRIORITY_RANKS } from "./order.ts";
import { alarmTexts } from "./texts.ts";

/** A square, a triangle, one on its tip and a diamond, each with its number: no priority rests on colour. */
const SHAPES: Record<Priority, string> = {
  critical: "M2 2h20v20H2z",
  high: "M12 0L24 22H0z",
  medium: "M0 2h24L12 24z",
  low: "M12 0L24 12 12 24 0 12z",
};
const BASELINES: Record<Priority, number> = { critical: 17, high: 19.5, medium: 14.5, low: 16.5 };

/** The sign of a priority. It is hollow once the alarm is no longer active. */
export function PrioritySign({ priority, active = true }: { priority: Priority; active?: boolean }): VNode {
  return (
    <svg
      class={`priority-sign ${priority}${active ? "" : " hollow"}`}
      viewBox="0 0 24 24"
      width="22"
      height="22"
      aria-hidden="true"
    >
      <path d={SHAPES[priority]} />
      <text x="12" y={BASELINES[priority]}>{PRIORITY_RANKS[priority] + 1}</text>
    </svg>
  );
}

export function PriorityMark(props: { priority: Priority; active?: boolean }): VNode {
  return (
    <span class="mark">
      <PrioritySign {...props} />
      {alarmTexts().priorities[props.priority]}
    </span>
  );
}

/** Beside a value, a device or a link: the sign of its worst active alarm, if it has one. */
export function AlarmSign(subjects: Subjects): VNode | null {
  const alarm = worstAlarm(subjects);
  if (!alarm?.active) return null;
  return (
    <span class="alarm-sign" role="img" aria-label={said(alarm, "message")} title={said(alarm, "message")}>
      <PrioritySign priority={alarm.priority} />
    </span>
  );
}
