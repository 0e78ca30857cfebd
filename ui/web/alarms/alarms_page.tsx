import type { VNode } from "preact";
import type { Alarm } from "../../../gateway/alarms/api.ts";
import { isLive } from "../core/feed.ts";
import { place, setParams } from "../core/router.ts";
import { said } from "../core/said.ts";
import { Filter } from "../parts/filter.tsx";
import { Empty } from "../parts/layout.tsx";
import { SearchBox } from "../parts/search_box.tsx";
import { AlarmList } from "./alarm_list.tsx";
import { AlarmHeading, PriorityFilter } from "./heading.tsx";
import { alarms, suppressedAlarms } from "./live.ts";
import { NormalList } from "./normal_list.tsx";
import { testSound } from "./sound.ts";
import { alarmTexts } from "./texts.ts";

/** The alarms that stand now. */
export function AlarmsPage(): VNode {
  const t = alarmTexts();
  const { q = "", state, priority } = place.value.params;
  const words = q.toLowerCase().match(/\S+/g);
  const fits = (alarm: Alarm): boolean =>
    (!state || alarm.state === state) && (!priority || alarm.priority === priority) &&
    (words ?? []).every((word) => `${alarm.source}\n${said(alarm, "message")}`.toLowerCase().includes(word));
  const chosen = (state ? [...alarms.value, ...suppressedAlarms.value] : alarms.value).filter(fits);
  const key = [q, state, priority].join();
  const [title, hint] = !isLive.value
    ? [t.unknown, t.unknownHint]
    : words || state || priority
    ? [t.noMatch, t.noMatchHint]
    : [t.none, t.noneHint];
  const empty = <Empty title={title}>{hint}</Empty>;
  return (
    <>
      <AlarmHeading>
        <button type="button" onClick={testSound}>{t.testSound}</button>
      </AlarmHeading>
      <div class="row alarm-filters">
        <SearchBox label={t.search} value={q} onSearch={(q) => setParams({ q })} />
        <Filter
          label={t.state}
          all={t.current}
          options={Object.entries(t.states)}
          value={state}
          onChoose={(state) => setParams({ state })}
        />
        <PriorityFilter />
      </div>
      {state === "normal"
        ? <NormalList key={key} fits={fits}>{empty}</NormalList>
        : <AlarmList key={key} alarms={chosen}>{empty}</AlarmList>}
    </>
  );
}
