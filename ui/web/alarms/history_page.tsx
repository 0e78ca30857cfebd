import type { VNode } from "preact";
import type { AlarmEntry } from "../../server/alarm_shapes.ts";
import { formatTime } from "../core/format.ts";
import { place, query, setParams } from "../core/router.ts";
import { asRecorded, userName } from "../core/user_name.ts";
import { chosenDays, DayInput } from "../parts/day_input.tsx";
import { Filter } from "../parts/filter.tsx";
import { Empty, Failure } from "../parts/layout.tsx";
import { OlderPages, useEntries } from "../parts/older_pages.tsx";
import { SearchBox } from "../parts/search_box.tsx";
import { Table } from "../parts/table.tsx";
import { AlarmWords } from "./alarm_words.tsx";
import { AlarmHeading, PriorityFilter } from "./heading.tsx";
import { PriorityMark } from "./priority_mark.tsx";
import { alarmTexts } from "./texts.ts";

/** What happened to alarms, newest first. `from` and `to` in its address are days in the site's zone. */
export function AlarmHistoryPage(): VNode {
  const t = alarmTexts();
  const { q = "", event, priority, before } = place.value.params;
  const chosen = { q: asRecorded(q), event, priority, ...chosenDays() };
  // A search may read the whole journal, and is not repeated unasked.
  const isNarrowed = before || Object.values(chosen).some(Boolean);
  const { entries, older, error } = useEntries<AlarmEntry>("/api/alarms/history", {
    filters: chosen,
    everyMs: isNarrowed ? undefined : 2000,
  });
  return (
    <>
      <AlarmHeading>
        <OlderPages older={older} />
        <a class="button" download href={`/api/alarms/history${query({ ...chosen, format: "csv" })}`}>{t.csv}</a>
      </AlarmHeading>
      <div class="row alarm-filters">
        <SearchBox label={t.searchHistory} value={q} onSearch={(q) => setParams({ q, before: undefined })} />
        <Filter
          label={t.event}
          all={t.allEvents}
          options={Object.entries(t.events)}
          value={event}
          onChoose={(event) => setParams({ event, before: undefined })}
        />
        <PriorityFilter />
        <DayInput name="from" label={t.from} />
        <DayInput name="to" label={t.to} />
      </div>
      <Failure error={error} />
      {entries?.length === 0 && <Empty title={t.noHistory}>{isNarrowed ? t.noHistoryHint : t.noneHint}</Empty>}
      <Table class="alarms" heads={[t.time, t.event, t.priority, t.alarm, t.user]}>
        {entries?.map((entry) => <Row key={entry.id} entry={entry} />)}
      </Table>
    </>
  );
}

function Row({ entry }: { entry: AlarmEntry }): VNode {
  const t = alarmTexts();
  const { time, event, priority, raises = 0, shelvedUntil, user, comment } = entry;
  return (
    <tr data-event={event}>
      <td class="nowrap">{formatTime(time)}</td>
      <td class="nowrap">
        {t.events[event] ?? event}
        <div class="small muted">
          {raises > 1 ? t.times(raises) : shelvedUntil && t.until(formatTime(shelvedUntil))}
        </div>
      </td>
      <td>
        <PriorityMark priority={priority} active={event === "raised"} />
      </td>
      <td>
        <AlarmWords alarm={entry} />
      </td>
      <td class="alarm-state">
        {userName(user)}
        <div class="small muted">{comment}</div>
      </td>
    </tr>
  );
}
