import type { VNode } from "preact";
import type { RelayView } from "../../../gateway/control_room/relays/api.ts";
import { nowMs } from "../core/feed.ts";
import { formatTime } from "../core/format.ts";
import { place, query, setParams } from "../core/router.ts";
import { site } from "../core/site.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Empty, Failure } from "../parts/layout.tsx";
import { ListFilters, RelayTable } from "./relay_table.tsx";
import { RelayTabs } from "./tabs.tsx";
import { relayTexts } from "./texts.ts";

const PERIODS_DAYS = [0, 90, 180, 365, 730];
const MAX_ROWS = 5000;

/** What to replace, on one page, so that it prints whole. */
export function ToReplacePage(): VNode {
  const t = relayTexts();
  const { q, cabinet, due = "0", sort = "due", order } = place.value.params;
  const url = `/api/relays${query({ q, cabinet, due, sort, order, limit: MAX_ROWS })}`;
  const { data, error, current, headers } = useAnswer<RelayView[]>(url, { everyMs: 5000 });
  const total = Number(headers?.get("x-total-count"));
  const parts = [...Map.groupBy(data ?? [], ({ rated }) => rated.model ?? t.noModel)];
  return (
    <div class="stack to-replace">
      <RelayTabs>
        <button type="button" disabled={!current || !data?.length} onClick={() => print()}>{t.print}</button>
      </RelayTabs>
      <ListFilters>
        <select aria-label={t.period} value={due} onChange={(event) => setParams({ due: event.currentTarget.value })}>
          {PERIODS_DAYS.map((days) => <option key={days} value={days}>{t.within(days)}</option>)}
        </select>
      </ListFilters>
      <div class="paper">
        <h1>{t.printed(site.value!.name, formatTime(nowMs.value).slice(0, -3))}</h1>
        <p>{[t.within(Number(due)), cabinet, q].filter(Boolean).join(" · ")}</p>
      </div>
      <Failure error={error} />
      {data?.length === 0 && <Empty title={t.noneDue}>{t.noneDueHint}</Empty>}
      {!!data?.length && (
        <>
          <p>
            <strong>{t.parts}:</strong> {parts.map(([model, relays]) => `${relays.length} × ${model}`).join(", ")}
            {total > data.length && ` (${t.shown(1, data.length, total)})`}
          </p>
          <RelayTable relays={data} sort={sort} current={current} />
        </>
      )}
    </div>
  );
}
