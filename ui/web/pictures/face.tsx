import { computed } from "@preact/signals";
import type { VNode } from "preact";
import type { Alarm } from "../../../gateway/alarms/api.ts";
import type { Item } from "../../../gateway/control_room/pictures/picture.ts";
import type { Reading } from "../../../gateway/core/tags/tag.ts";
import type { TagView } from "../../server/shapes.ts";
import { isSuppressed, suppressedAlarms, worstAlarm } from "../alarms/live.ts";
import { PrioritySign } from "../alarms/priority_mark.tsx";
import { alarmTexts } from "../alarms/texts.ts";
import { isLive } from "../core/feed.ts";
import { formatTagValue, formatValue } from "../core/format.ts";
import { Mark } from "../parts/marks.tsx";
import { QualityMark, ValueText } from "../parts/reading.tsx";
import { captionOf } from "./draft.ts";
import { pictureTexts } from "./texts.ts";

type Known = { tag?: TagView; reading?: Reading };

const suppressedBySource = computed(() => new Map(suppressedAlarms.value.map((alarm) => [alarm.source, alarm])));

/** The alarm that an item shows. */
export function alarmOf(item: Item): Alarm | undefined {
  if (item.kind === "command" || item.kind === "write") return undefined;
  return worstAlarm({ sources: [item.tag] }) ?? suppressedBySource.value.get(item.tag);
}

/** The class and the content of the button that stands for an item. */
export function faceOf(item: Item, { tag, reading }: Known): { class: string; children: VNode } {
  if (item.kind === "command" || item.kind === "write") {
    return { class: "item order", children: <span>{captionOf(item)}</span> };
  }
  const alarm = alarmOf(item);
  const sure = isLive.value && tag && reading?.quality === "good";
  const lit = sure && reading.value ? "lit" : "";
  return {
    class: `item ${sure ? "" : "unsure"} ${
      alarm && !isSuppressed(alarm.state) ? `alarmed calling ${alarm.state} ${alarm.priority}` : ""
    }`,
    children: (
      <>
        <span class="caption">{captionOf(item)}</span>
        {tag && reading && (item.kind === "value"
          ? <ValueText tag={tag} reading={reading} />
          : (
            <span class={sure ? "value" : "value doubtful"}>
              <span class={`lamp ${lit}`} />
              <b>
                {reading.value === null ? formatValue(null) : (reading.value ? item.on : item.off) ??
                  formatTagValue(!!reading.value, tag.type === "bool" ? tag : undefined)}
              </b>
            </span>
          ))}
        {!sure && <Doubt tag={tag} reading={reading} />}
        {alarm && <AlarmFlag alarm={alarm} />}
      </>
    ),
  };
}

function Doubt({ tag, reading }: Known): VNode {
  if (!tag) return <Mark level="fault">{pictureTexts().missing}</Mark>;
  return reading ? <QualityMark reading={reading} /> : <Mark level="lost" current={false}>{null}</Mark>;
}

function AlarmFlag({ alarm: { state, priority, active } }: { alarm: Alarm }): VNode {
  return (
    <span class="mark flag">
      <PrioritySign priority={priority} active={active && !isSuppressed(state)} />
      {state === "unacknowledged" ? pictureTexts().alarm : alarmTexts().states[state]}
    </span>
  );
}
