import type { VNode } from "preact";
import type { LogsView } from "../../../gateway/upkeep/logs/api.ts";
import { may } from "../core/api.ts";
import { formatTime } from "../core/format.ts";
import { place, query, setParams } from "../core/router.ts";
import { said } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Filter } from "../parts/filter.tsx";
import { Failure } from "../parts/layout.tsx";
import { Mark, Notice } from "../parts/marks.tsx";
import { SearchBox } from "../parts/search_box.tsx";
import { Table } from "../parts/table.tsx";
import { operatingTexts } from "./texts.ts";

const LIMIT = 500;

export function LogsPage(): VNode {
  const t = operatingTexts();
  const { q = "", date, level } = place.value.params;
  const { data, error } = useAnswer<LogsView>(`/api/logs${query({ q, date, level, limit: LIMIT })}`, { everyMs: 5000 });
  return (
    <>
      <div class="row">
        <h1 class="grow">{t.logs}</h1>
        {may("admin") && <a class="button" href="/api/support" download>{t.support}</a>}
      </div>
      <div class="row">
        <SearchBox label={t.search} value={q} onSearch={(q) => setParams({ q })} />
        <Filter
          label={t.date}
          all={t.allDates}
          options={data?.dates.map((date) => [date, date]) ?? []}
          value={date}
          onChoose={(date) => setParams({ date })}
        />
        <Filter
          label={t.level}
          all={t.allLevels}
          options={Object.entries(t.levels)}
          value={level}
          onChoose={(level) => setParams({ level })}
        />
      </div>
      <Failure error={error} />
      <Notice level="warning">{!!data?.dropped && t.dropped(data.dropped)}</Notice>
      <Table heads={[t.time, t.level, t.message]} none={data && t.noLines}>
        {data?.lines.map((line, index) => (
          <tr key={index}>
            <td class="nowrap">{formatTime(line.time)}</td>
            <td class="nowrap">
              {line.level === "warning" ? <Mark level="warning">{t.levels.warning}</Mark> : t.levels.info}
            </td>
            <td>{said(line, "message")}</td>
          </tr>
        ))}
      </Table>
      {data?.lines.length === LIMIT && <p class="muted">{t.more(LIMIT)}</p>}
    </>
  );
}
