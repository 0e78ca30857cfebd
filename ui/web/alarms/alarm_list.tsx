import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import type { Alarm } from "../../../gateway/alarms/api.ts";
import { may } from "../core/api.ts";
import { isLive } from "../core/feed.ts";
import { formatCount, formatTime } from "../core/format.ts";
import { userName } from "../core/user_name.ts";
import { PageButtons } from "../parts/page_buttons.tsx";
import { AlarmWords } from "./alarm_words.tsx";
import { isSuppressed } from "./live.ts";
import { PriorityMark } from "./priority_mark.tsx";
import { otherVerbs, RequestDialog, type Verb } from "./request_dialog.tsx";
import { alarmTexts } from "./texts.ts";

const PAGE_ROWS = 50;

type Asked = { alarms: readonly Alarm[]; verbs: Verb[] };

/** Alarms of the live list, with their buttons. `children` stand in while there are none. */
export function AlarmList({ alarms, children }: { alarms: readonly Alarm[]; children?: ComponentChildren }): VNode {
  const t = alarmTexts();
  const [asked, setAsked] = useState<Asked>();
  const [wantedOffset, setOffset] = useState(0);
  const lastPage = Math.max(0, Math.ceil(alarms.length / PAGE_ROWS) - 1);
  const offset = Math.min(wantedOffset, lastPage * PAGE_ROWS);
  const shown = alarms.slice(offset, offset + PAGE_ROWS);
  const waiting = may("operator") ? alarms.filter(({ acknowledged }) => !acknowledged) : [];
  const [first, last, total] = [offset + 1, offset + shown.length, alarms.length].map(formatCount);
  return (
    <>
      {(lastPage > 0 || waiting.length > 1) && (
        <div class="row">
          <span class="grow muted">{t.range(first!, last!, total!)}</span>
          {lastPage > 0 && (
            <div class="joined">
              <PageButtons offset={offset} size={PAGE_ROWS} total={alarms.length} onTurn={setOffset} />
            </div>
          )}
          {waiting.length > 1 && (
            <button
              type="button"
              class="primary"
              onClick={() => setAsked({ alarms: waiting, verbs: ["ack"] })}
            >
              {t.acknowledgeAll(formatCount(waiting.length))}
            </button>
          )}
        </div>
      )}
      {alarms.length === 0 ? children : (
        <div class="panel flush alarm-list">
          <table class={isLive.value ? "alarms" : "alarms outdated"}>
            <thead>
              <tr>
                {[t.priority, t.alarm, t.state, t.time].map((text) => <th key={text}>{text}</th>)}
                <th aria-label={t.actions} />
              </tr>
            </thead>
            <tbody>{shown.map((alarm) => <Row key={alarm.id} alarm={alarm} ask={setAsked} />)}</tbody>
          </table>
        </div>
      )}
      {asked && <RequestDialog {...asked} onClose={() => setAsked(undefined)} />}
    </>
  );
}

function Row({ alarm, ask }: { alarm: Alarm; ask(asked: Asked): void }): VNode {
  const t = alarmTexts();
  const { id, state, priority, active, acknowledged, time, shelvedUntil, user, comment, chattering } = alarm;
  const others = otherVerbs(alarm);
  const notes = [
    !acknowledged && t.notAcknowledged,
    shelvedUntil && t.until(formatTime(shelvedUntil)),
    isSuppressed(state) && active && t.stillActive,
    chattering && t.events.chattering,
    user && (comment ? `${userName(user)}: ${comment}` : userName(user)),
  ];
  return (
    <tr class={acknowledged ? undefined : `calling ${priority}`} data-alarm={id} data-state={state}>
      <td>
        <PriorityMark priority={priority} active={active && !isSuppressed(state)} />
      </td>
      <td>
        <AlarmWords alarm={alarm} />
      </td>
      <td class="alarm-state">
        {t.states[state]}
        <div class="small muted">{notes.filter(Boolean).join(" · ")}</div>
      </td>
      <td class="alarm-time">{!alarm.neverRaised && formatTime(time)}</td>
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
        </div>
      </td>
    </tr>
  );
}
