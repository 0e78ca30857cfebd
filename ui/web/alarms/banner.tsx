import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { Priority } from "../../../gateway/core/tags/alarm_settings.ts";
import { isLive } from "../core/feed.ts";
import { formatCount, formatTime } from "../core/format.ts";
import { link } from "../core/router.ts";
import { said } from "../core/said.ts";
import { Mark, Shape } from "../parts/marks.tsx";
import { watchWhileHidden } from "./hidden_watch.ts";
import { alarms, suppressedAlarms } from "./live.ts";
import { worstOf } from "./order.ts";
import { PriorityMark, PrioritySign } from "./priority_mark.tsx";
import { SilenceButton } from "./silence_button.tsx";
import { soundBlocked, startSound } from "./sound.ts";
import { alarmTexts } from "./texts.ts";

/** The worst alarm, the counts and the sound. Its height is fixed, so that an alarm moves nothing under a finger. */
export function AlarmBanner(): VNode {
  const t = alarmTexts();
  useEffect(startSound, []);
  useEffect(watchWhileHidden, []);
  const worst = worstOf(alarms.value);
  const waiting = alarms.value.filter(({ acknowledged }) => !acknowledged);
  // What has set off the sound must be read here too, though a worse alarm is active.
  const calling = worstOf(waiting.filter((alarm) => alarm !== worst));
  const counts = Object.entries({ unacknowledged: waiting, suppressed: suppressedAlarms.value })
    .filter(([, list]) => list.length > 0)
    .map(([name, list]) => t.counts[name as keyof typeof t.counts](formatCount(list.length)));
  return (
    <section
      class={worst ? `alarm-banner calling ${worst.priority}` : "alarm-banner"}
      data-state={worst?.state}
      aria-label={t.banner}
    >
      <a href={link("alarms")} class={isLive.value ? undefined : "outdated"}>
        {worst && <PriorityMark priority={worst.priority} active={worst.active} />}
        <span class="headline grow" aria-live="assertive">
          {worst
            ? (
              <>
                <span>
                  <span class="alarm-message">{said(worst, "message")}</span> <span class="small">{worst.source}</span>
                </span>
                <span class="small">
                  {calling
                    ? t.alsoCalling(`${said(calling, "message")} · ${calling.source}`)
                    : `${t.states[worst.state]} · ${formatTime(worst.time)}`}
                </span>
              </>
            )
            : isLive.value
            ? <Mark level="normal">{t.none}</Mark>
            : <Mark level="lost">{t.unknown}</Mark>}
        </span>
        {worst && <ActiveCounts />}
        <span class="counts small">{counts.join("\n")}</span>
      </a>
      {soundBlocked.value && (
        <button type="button" class="blocked small">
          <Shape level="warning" />
          {t.blocked}
        </button>
      )}
      <SilenceButton />
    </section>
  );
}

function ActiveCounts(): VNode {
  const t = alarmTexts();
  const active = Map.groupBy(alarms.value.filter(({ active }) => active), ({ priority }) => priority);
  return (
    <span class="active-counts">
      {(Object.keys(t.priorities) as Priority[]).map((priority) => {
        const count = active.get(priority)?.length ?? 0;
        return (
          <span key={priority} data-priority={priority} class={count > 0 ? undefined : "none"}>
            <PrioritySign priority={priority} active={count > 0} />
            <span>
              <small>{t.priorities[priority]}</small> <b>{formatCount(count)}</b>
            </span>
          </span>
        );
      })}
    </span>
  );
}
