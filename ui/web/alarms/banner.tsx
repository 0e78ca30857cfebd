import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { isLive } from "../core/feed.ts";
import { formatCount, formatTime } from "../core/format.ts";
import { link } from "../core/router.ts";
import { said } from "../core/said.ts";
import { Mark, Shape } from "../parts/marks.tsx";
import { watchWhileHidden } from "./hidden_watch.ts";
import { alarms, suppressedAlarms } from "./live.ts";
import { PriorityMark } from "./priority_mark.tsx";
import { silence, soundBlocked, sounding, startSound } from "./sound.ts";
import { alarmTexts } from "./texts.ts";

/** The most urgent alarm, the counts and the sound. Its height is fixed, so that an alarm moves nothing under a finger. */
export function AlarmBanner(): VNode {
  const t = alarmTexts();
  useEffect(startSound, []);
  useEffect(watchWhileHidden, []);
  const [first] = alarms.value;
  const counts = Object.entries({
    unacknowledged: alarms.value.filter(({ acknowledged }) => !acknowledged),
    active: alarms.value.filter(({ active }) => active),
    suppressed: suppressedAlarms.value,
  }).filter(([, list]) => list.length > 0)
    .map(([name, list]) => t.counts[name as keyof typeof t.counts](formatCount(list.length)));
  const calls = first && !first.acknowledged;
  return (
    <section class={calls ? `alarm-banner calling ${first.priority}` : "alarm-banner"} aria-label={t.banner}>
      <a href={link("alarms")} class={isLive.value ? undefined : "outdated"}>
        {first && <PriorityMark priority={first.priority} active={first.active} />}
        <span class="headline grow" aria-live="assertive">
          {first
            ? (
              <>
                <span class="alarm-message">{said(first, "message")}</span>
                <span class="small muted">{`${first.source} · ${formatTime(first.time)}`}</span>
              </>
            )
            : isLive.value
            ? <Mark level="normal">{t.none}</Mark>
            : <Mark level="lost">{t.unknown}</Mark>}
        </span>
        <span class="counts small">{counts.join(" · ")}</span>
      </a>
      {soundBlocked.value && (
        <button type="button" class="blocked small">
          <Shape level="warning" />
          {t.blocked}
        </button>
      )}
      {sounding.value !== undefined && !soundBlocked.value && (
        <button type="button" class="primary" onClick={silence}>{t.silence}</button>
      )}
    </section>
  );
}
