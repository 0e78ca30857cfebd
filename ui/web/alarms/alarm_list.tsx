import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import type { Alarm } from "../../../gateway/alarms/api.ts";
import { may } from "../core/api.ts";
import { isLive } from "../core/feed.ts";
import { formatCount, formatTime } from "../core/format.ts";
import { said } from "../core/said.ts";
import { userName } from "../core/user_name.ts";
import { PageButtons } from "../parts/page_buttons.tsx";
import { useStill } from "../parts/use_still.ts";
import { AlarmWords } from "./alarm_words.tsx";
import { alarmNow, isSuppressed } from "./live.ts";
import { PRIORITY_RANKS } from "./order.ts";
import { PriorityMark, PrioritySign } from "./priority_mark.tsx";
import { otherVerbs, RequestDialog, type Verb } from "./request_dialog.tsx";
import { alarmTexts } from "./texts.ts";

const PAGE_ROWS = 50;
const HOLD_MS = 60_000;

type Asked = { alarms: readonly Alarm[]; verbs: Verb[] };

/** Alarms of the live list, with their buttons. `children` stand in while there are none. */
export function AlarmList({ alarms, children }: { alarms: readonly Alarm[]; children?: ComponentChildren }): VNode {
  const t = alarmTexts();
  const [asked, setAsked] = useState<Asked>();
  const [wantedOffset, setOffset] = useState(0);
  const { rows, gone, sort, handlers } = useStill(alarms, { holdMs: HOLD_MS, append: true });
  const lastPage = Math.max(0, Math.ceil(rows.length / PAGE_ROWS) - 1);
  const offset = Math.min(wantedOffset, lastPage * PAGE_ROWS);
  const shown = rows.slice(offset, offset + PAGE_ROWS);
  const waiting = may("operator") ? alarms.filter(({ acknowledged }) => !acknowledged) : [];
  const top = rows.find(({ id }) => !gone.has(id));
  // Held rows may keep a worse alarm than the first from its place at the top.
  const buried = alarms.slice(0, 1).find((worst) =>
    worst.active && (!top?.active || PRIORITY_RANKS[worst.priority] < PRIORITY_RANKS[top.priority])
  );
  const [first, last, total] = [offset + 1, offset + shown.length, rows.length].map(formatCount);
  return (
    <>
      {rows.length === 0 ? children : (
        <div class="panel flush alarm-list" {...handlers}>
          <table class={isLive.value ? "alarms live" : "alarms live outdated"}>
            <thead>
              <tr>
                <th>{t.priority}</th>
                <th>{t.time}</th>
                <th>
                  {buried
                    ? (
                      <button type="button" class="buried" onClick={sort}>
                        <PrioritySign priority={buried.priority} />
                        <span>{t.buried(said(buried, "message"))}</span>
                      </button>
                    )
                    : t.alarm}
                </th>
                <th>{t.state}</th>
                <th aria-label={t.actions} class="number">
                  {waiting.length > 1 && (
                    <button
                      type="button"
                      class="primary"
                      onClick={() => setAsked({ alarms: waiting, verbs: ["ack"] })}
                    >
                      {t.acknowledgeAll(formatCount(waiting.length))}
                    </button>
                  )}
                </th>
              </tr>
            </thead>
            <tbody>
              {shown.map((alarm) => (
                <Row key={alarm.id} alarm={gone.has(alarm.id) ? asNow(alarm) : alarm} ask={setAsked} />
              ))}
            </tbody>
          </table>
        </div>
      )}
      {lastPage > 0 && (
        <div class="row pager">
          <span class="muted">{t.range(first!, last!, total!)}</span>
          <div class="joined">
            <PageButtons offset={offset} size={PAGE_ROWS} total={rows.length} onTurn={setOffset} />
          </div>
        </div>
      )}
      {asked && <RequestDialog {...asked} onClose={() => setAsked(undefined)} />}
    </>
  );
}

/** One that has left the list while its row is held. */
function asNow(alarm: Alarm): Alarm {
  return alarmNow(alarm.id) ??
    { ...alarm, state: "normal", active: false, acknowledged: true, shelvedUntil: undefined };
}

/** No change of state alters its height, or moves a button. */
function Row({ alarm, ask }: { alarm: Alarm; ask(asked: Asked): void }): VNode {
  const t = alarmTexts();
  const { id, state, priority, active, acknowledged, time, shelvedUntil, chattering } = alarm;
  const { user, comment } = alarm.note ?? alarm;
  const others = otherVerbs(alarm);
  const calls = active && !isSuppressed(state);
  const remarks = [
    chattering && t.events.chattering,
    !acknowledged && t.notAcknowledged,
    shelvedUntil && t.until(formatTime(shelvedUntil)),
    isSuppressed(state) && active && t.stillActive,
    user && (comment ? `${userName(user)}: ${comment}` : userName(user)),
  ].filter(Boolean).join(" · ");
  return (
    <tr class={calls || !acknowledged ? `calling ${priority}` : undefined} data-alarm={id} data-state={state}>
      <td>
        <PriorityMark priority={priority} active={calls} />
      </td>
      <td class="small">
        {!alarm.neverRaised && formatTime(time).split(" ").map((part) => <div key={part}>{part}</div>)}
      </td>
      <td title={said(alarm, "message")}>
        <AlarmWords alarm={alarm} />
      </td>
      <td title={remarks}>
        <div>{t.states[state]}</div>
        <div class="small muted">{remarks}</div>
      </td>
      <td>
        <div class="alarm-buttons">
          {!acknowledged && may("operator") && (
            <button
              type="button"
              onClick={() => ask({ alarms: [alarm], verbs: ["ack"] })}
            >
              {t.verbs.ack}
            </button>
          )}
          {others.length > 0 && (
            <button type="button" onClick={() => ask({ alarms: [alarm], verbs: others })}>
              {t.verbs[others[0]!]}…
            </button>
          )}
          <button type="button" onClick={() => ask({ alarms: [alarm], verbs: may("operator") ? ["note"] : [] })}>
            {t.notes}
          </button>
        </div>
      </td>
    </tr>
  );
}
