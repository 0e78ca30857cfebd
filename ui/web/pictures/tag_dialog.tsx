import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { TagView } from "../../server/shapes.ts";
import { AlarmList } from "../alarms/alarm_list.tsx";
import { alarmsOf } from "../alarms/live.ts";
import { alarmTexts } from "../alarms/texts.ts";
import { may } from "../core/api.ts";
import { isLive, nowMs, useReadings } from "../core/feed.ts";
import { formatTime } from "../core/format.ts";
import { link } from "../core/router.ts";
import { said } from "../core/said.ts";
import { Dialog } from "../parts/dialog.tsx";
import { Failure } from "../parts/layout.tsx";
import { Notice } from "../parts/marks.tsx";
import { QUALITY_LEVELS, QualityMark, ValueText } from "../parts/reading.tsx";
import { partTexts } from "../parts/texts.ts";
import { tagTexts } from "../tags/texts.ts";
import { WriteDialog } from "../tags/write_dialog.tsx";
import { TrendChart } from "../trend/trend_chart.tsx";
import { useTrend } from "../trend/use_trend.ts";
import { pictureTexts } from "./texts.ts";

const SPAN_MS = 15 * 60_000;

/** A tag's value, its last quarter of an hour and its alarms, over the picture. */
export function TagDialog({ title, tag, onClose }: { title: string; tag: TagView; onClose(): void }): VNode {
  const t = pictureTexts();
  const { name } = tag;
  const description = said(tag, "description");
  const reading = useReadings([name]).get(name) ?? tag;
  const [writing, setWriting] = useState(false);
  const range = { fromMs: nowMs.value - SPAN_MS, toMs: nowMs.value };
  const { series, spells, error } = useTrend([name], { range, live: true });
  const alarms = alarmsOf([name]);
  if (writing) return <WriteDialog tag={tag} onClose={() => setWriting(false)} />;
  return (
    <Dialog title={title} step="show" onClose={onClose}>
      <div class="row trend-head tag-dialog">
        <p class="grow muted small">
          {name} <code>{tag.address}</code>
          {description !== title && ` ${description ?? ""}`}
          <br />
          {t.since(formatTime(reading.changed))}
        </p>
        <ValueText tag={tag} reading={reading} />
        {(reading.quality !== "good" || !isLive.value) && <QualityMark reading={reading} />}
      </div>
      <Notice level={QUALITY_LEVELS[reading.quality]}>{isLive.value && said(reading, "reason")}</Notice>
      <Failure error={error} />
      {tag.type !== "string" && <TrendChart series={series} spells={spells} range={range} heightPx={190} />}
      <AlarmList alarms={alarms}>
        <p class="muted">{isLive.value ? alarmTexts().none : alarmTexts().unknown}</p>
      </AlarmList>
      <div class="actions">
        {tag.writable && may("operator") && (
          <button
            type="button"
            disabled={!isLive.value}
            onClick={() => setWriting(true)}
          >
            {tagTexts().write}
          </button>
        )}
        <a class="button" href={link("trend", { name })}>{t.openTrend}</a>
        <a class="button" href={link("alarm-history", { q: name })}>{t.alarmHistory}</a>
        <button type="button" data-focus onClick={onClose}>{partTexts().close}</button>
      </div>
    </Dialog>
  );
}
