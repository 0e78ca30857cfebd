import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Equipment, Item } from "../../../gateway/control_room/pictures/picture.ts";
import type { Reading } from "../../../gateway/core/tags/tag.ts";
import type { PictureView } from "../../server/routes/pictures.ts";
import type { TagView } from "../../server/shapes.ts";
import { AlarmList } from "../alarms/alarm_list.tsx";
import { alarmsOf, deviceOf } from "../alarms/live.ts";
import { AlarmSign } from "../alarms/priority_mark.tsx";
import { alarmTexts } from "../alarms/texts.ts";
import { HandNotice } from "../control/hands.tsx";
import { may } from "../core/api.ts";
import { isLive, nowMs, useReadings } from "../core/feed.ts";
import { formatTime } from "../core/format.ts";
import { link } from "../core/router.ts";
import { said } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Dialog } from "../parts/dialog.tsx";
import { Failure } from "../parts/layout.tsx";
import { Mark, Notice } from "../parts/marks.tsx";
import { QUALITY_LEVELS, QualityMark, ValueText } from "../parts/reading.tsx";
import { partTexts } from "../parts/texts.ts";
import { tagTexts } from "../tags/texts.ts";
import { WriteDialog } from "../tags/write_dialog.tsx";
import { Pen, PENS } from "../trend/pens.tsx";
import { TrendChart } from "../trend/trend_chart.tsx";
import { useTrend } from "../trend/use_trend.ts";
import { EquipmentOrders, EquipmentState } from "./equipment_orders.tsx";
import { captionOf, isEquipment, tagOf, tagsOf } from "./items.ts";
import { pictureTexts } from "./texts.ts";

const SPAN_MS = 15 * 60_000;
/** More would leave no room for the lines. */
const MAX_PENS = 4;
const SUPPRESSED_MS = 2000;

interface Props {
  item: Item;
  tags: ReadonlyMap<string, TagView>;
  descriptions: PictureView["descriptions"];
  onClose(): void;
}

/** An item's state, commands, set points, last quarter of an hour and alarms, over the picture. */
export function Faceplate({ item, tags, descriptions, onClose }: Props): VNode {
  const t = pictureTexts();
  const names = tagsOf(item);
  const readings = useReadings(names);
  const [writing, setWriting] = useState<TagView>();
  const main = tags.get(tagOf(item) ?? "");
  const reading = main && (readings.get(main.name) ?? main);
  const further = (item as Equipment).tags?.filter((name) => name !== main?.name) ?? [];
  const pens = [
    ...main ? [main] : [],
    ...further.flatMap((name) => tags.get(name) ?? []).filter(({ writable }) => !writable),
  ]
    .filter(({ type }) => type !== "string").slice(0, MAX_PENS).map(({ name }) => name);
  // Of the tag that a command goes to, whichever station the picture shows.
  const device = deviceOf({ source: (item as Equipment).start ?? names[0]! });
  const title = `${descriptions[device] ? `${descriptions[device]} (${device})` : device} · ${captionOf(item, main)}`;
  const row = (name: string): VNode => (
    <TagRow
      key={name}
      name={name}
      tag={tags.get(name)}
      reading={readings.get(name)}
      pen={pens.indexOf(name)}
      onWrite={setWriting}
    />
  );
  return (
    <Dialog title={title} step="show" onClose={onClose}>
      <div class="faceplate">
        <div class="stack">
          {main && (isEquipment(item) ? <EquipmentState item={item} tag={main} reading={reading} /> : row(main.name))}
          {reading && <p class="muted small">{t.since(formatTime(reading.changed))}</p>}
          {reading && <Notice level={QUALITY_LEVELS[reading.quality]}>{isLive.value && said(reading, "reason")}
          </Notice>}
          {isEquipment(item) && <EquipmentOrders item={item} tags={tags} title={title} />}
          <HandNotice tags={names} />
          {further.length > 0 && <div>{further.map(row)}</div>}
        </div>
        {pens.length > 0 && <LastQuarter names={pens} />}
      </div>
      <div class="faceplate-alarms">
        <AlarmList alarms={alarmsOf(names)}>
          <p class="muted">{isLive.value ? alarmTexts().none : alarmTexts().unknown}</p>
        </AlarmList>
      </div>
      <div class="actions">
        <a class="button" href={link("trend", { tags: names.slice(0, PENS.length).join() })}>{t.openTrend}</a>
        <a
          class="button"
          href={link("alarm-history", {
            q: sharedStart(names.map((name) => name.replace(/^derived\./, ""))) || names[0],
          })}
        >
          {alarmTexts().tabs["alarm-history"]}
        </a>
        <button type="button" data-focus onClick={onClose}>{partTexts().close}</button>
      </div>
      {writing && <WriteDialog tag={writing} onClose={() => setWriting(undefined)} />}
    </Dialog>
  );
}

function sharedStart([first = "", ...others]: string[]): string {
  while (!others.every((name) => name.startsWith(first))) first = first.slice(0, -1);
  return first;
}

function LastQuarter({ names }: { names: string[] }): VNode {
  const range = { fromMs: nowMs.value - SPAN_MS, toMs: nowMs.value };
  const { series, spells, error } = useTrend(names, { range, live: true });
  return (
    <div>
      <TrendChart series={series} spells={spells} range={range} heightPx={270} />
      <Failure error={error} />
    </div>
  );
}

interface RowProps {
  name: string;
  tag?: TagView;
  reading?: Reading;
  /** Its place among the chart's pens, or -1. */
  pen: number;
  onWrite(tag: TagView): void;
}

function TagRow({ name, tag, reading = tag, pen, onWrite }: RowProps): VNode {
  return (
    <div class="faceplate-row" data-tag={name}>
      {pen >= 0 && <Pen index={pen} />}
      <span class="grow" title={`${name} ${tag?.address ?? ""}`}>
        {said(tag, "description") ?? name}
        {tag?.suppressed !== undefined && <Suppression name={name} />}
      </span>
      <AlarmSign sources={[name]} />
      {reading && (reading.quality !== "good" || !isLive.value) && <QualityMark reading={reading} />}
      {tag && reading ? <ValueText tag={tag} reading={reading} /> : <Mark level="fault">{pictureTexts().missing}</Mark>}
      {tag?.writable && may("operator") && (
        <button
          type="button"
          aria-label={tagTexts().writeTo(name)}
          disabled={!isLive.value}
          onClick={() => onWrite(tag)}
        >
          {pictureTexts().set}
        </button>
      )}
    </div>
  );
}

/** Its line is there either way, so that no button moves. */
function Suppression({ name }: { name: string }): VNode {
  const { data } = useAnswer<TagView>(`/api/tags/${encodeURIComponent(name)}`, {
    everyMs: SUPPRESSED_MS,
    background: true,
  });
  return <div class="muted small">{data?.suppressed ? pictureTexts().suppressed : "\u00a0"}</div>;
}
