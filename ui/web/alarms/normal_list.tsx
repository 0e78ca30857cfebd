import type { ComponentChildren, VNode } from "preact";
import type { Alarm } from "../../../gateway/alarms/api.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Failure } from "../parts/layout.tsx";
import { AlarmList } from "./alarm_list.tsx";
import { alarms, suppressedAlarms } from "./live.ts";

const REFRESH_MS = 10_000;

/** The alarms that are not in the live list, so that one can be set aside before work sets it off. */
export function NormalList({ fits, children }: { fits(alarm: Alarm): boolean; children: ComponentChildren }): VNode {
  const { data, error } = useAnswer<Alarm[]>("/api/alarms?state=normal", { everyMs: REFRESH_MS });
  const standing = new Set([...alarms.value, ...suppressedAlarms.value].map(({ id }) => id));
  return (
    <>
      <Failure error={error} />
      {data && <AlarmList alarms={data.filter((alarm) => !standing.has(alarm.id) && fits(alarm))}>{children}
      </AlarmList>}
    </>
  );
}
