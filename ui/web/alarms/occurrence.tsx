import type { VNode } from "preact";
import type { Alarm } from "../../../gateway/alarms/api.ts";
import type { AlarmEntry } from "../../server/alarm_shapes.ts";
import { formatTime } from "../core/format.ts";
import { link, query } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import { userName } from "../core/user_name.ts";
import { AlarmWords } from "./alarm_words.tsx";
import { PriorityMark } from "./priority_mark.tsx";
import { alarmTexts } from "./texts.ts";

const COMMENTED = "noted,acknowledged,shelved,out_of_service,restored";

/** One occurrence of an alarm in full, and what has lately been written on that alarm. Its height is fixed. */
export function Occurrence({ alarm }: { alarm: Alarm }): VNode {
  const t = alarmTexts();
  const { data } = useAnswer<AlarmEntry[]>(
    `/api/alarms/history${query({ alarm: alarm.id, event: COMMENTED, limit: 20 })}`,
  );
  const comments = data?.filter(({ comment }) => comment);
  return (
    <>
      <div class="row">
        <PriorityMark priority={alarm.priority} active={alarm.active} />
        <span class="grow muted">{!alarm.neverRaised && formatTime(alarm.time)}</span>
        <a href={link("alarm-history", { q: alarm.id })}>{t.tabs["alarm-history"]}</a>
      </div>
      <AlarmWords alarm={alarm} />
      <div class="alarm-comments small">
        {comments?.length === 0 && <p class="muted">{t.noComments}</p>}
        {comments?.map(({ id, time, user, comment }) => (
          <p key={id}>
            <span class="muted">{`${formatTime(time)} ${userName(user) ?? ""}`}</span> {comment}
          </p>
        ))}
      </div>
    </>
  );
}
