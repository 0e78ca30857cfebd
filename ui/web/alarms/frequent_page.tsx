import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { FrequentAlarms } from "../../server/alarm_shapes.ts";
import { formatCount, formatDuration, formatTime } from "../core/format.ts";
import { gatewayTimeMs } from "../core/gateway_time.ts";
import { link, place, query, setParams } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import { ChoiceButtons } from "../parts/choice_buttons.tsx";
import { Empty, Failure } from "../parts/layout.tsx";
import { Notice } from "../parts/marks.tsx";
import { AlarmWords } from "./alarm_words.tsx";
import { AlarmHeading } from "./heading.tsx";
import { PriorityMark } from "./priority_mark.tsx";
import { alarmTexts } from "./texts.ts";

const HOUR_MS = 3_600_000;
const HOURS = [1, 8, 24, 7 * 24, 30 * 24];

/** The alarms that came most often: the first to mend. */
export function FrequentAlarmsPage(): VNode {
  const t = alarmTexts();
  const hours = HOURS.find((hours) => `${hours}` === place.value.params.hours) ?? 24;
  const from = useMemo(() => new Date(gatewayTimeMs() - hours * HOUR_MS).toISOString(), [hours]);
  const { data, error } = useAnswer<FrequentAlarms>(`/api/alarms/frequent${query({ from })}`);
  return (
    <>
      <AlarmHeading>
        <ChoiceButtons
          choices={HOURS}
          chosen={hours}
          textOf={(hours) => formatDuration(hours * HOUR_MS)}
          onChoose={(hours) => setParams({ hours })}
        />
      </AlarmHeading>
      <Failure error={error} />
      <Notice level="warning">{data?.countedFrom && t.countedFrom(formatTime(data.countedFrom))}</Notice>
      {data?.total === 0 && <Empty title={t.noHistory}>{t.noHistoryHint}</Empty>}
      {data && data.total > 0 && (
        <>
          <p class="muted">{t.occurrences(formatTime(from), formatCount(data.total))}</p>
          <div class="panel flush">
            <table class="alarms">
              <thead>
                <tr>
                  <th class="number">{t.count}</th>
                  {[t.share, t.priority, t.alarm, t.last].map((text) => <th key={text}>{text}</th>)}
                </tr>
              </thead>
              <tbody>
                {data.alarms.map((alarm) => (
                  <tr key={alarm.id} data-alarm={alarm.id}>
                    <td class="number">
                      <a href={link("alarm-history", { q: alarm.id })}>{formatCount(alarm.count)}</a>
                    </td>
                    <td class="nowrap">
                      <progress class="alarm-share" max={data.total} value={alarm.count} aria-hidden="true" />
                      {Math.round(100 * alarm.count / data.total)}%
                    </td>
                    <td>
                      <PriorityMark priority={alarm.priority} active={false} />
                    </td>
                    <td>
                      <AlarmWords alarm={alarm} />
                    </td>
                    <td class="nowrap">{formatTime(alarm.last)}</td>
                  </tr>
                ))}
              </tbody>
            </table>
          </div>
        </>
      )}
    </>
  );
}
