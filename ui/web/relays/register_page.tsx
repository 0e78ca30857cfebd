import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { RelayView } from "../../../gateway/control_room/relays/api.ts";
import { may } from "../core/api.ts";
import { place, query, setParams } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Empty, Failure } from "../parts/layout.tsx";
import { PageButtons } from "../parts/page_buttons.tsx";
import { ImportDialog } from "./import_dialog.tsx";
import { ListFilters, RelayTable } from "./relay_table.tsx";
import { RelayTabs } from "./tabs.tsx";
import { relayTexts } from "./texts.ts";

const PAGE_ROWS = 100;

/** Every relay, to search, export and import. */
export function RegisterPage(): VNode {
  const t = relayTexts();
  const [importing, setImporting] = useState(false);
  const { q, cabinet, sort = "place", order, offset: given } = place.value.params;
  const offset = Number(given) || 0;
  const url = `/api/relays${query({ q, cabinet, sort, order, offset, limit: PAGE_ROWS })}`;
  const { data, error, current, headers } = useAnswer<RelayView[]>(url, { everyMs: 2000 });
  const total = Number(headers?.get("x-total-count"));
  const turn = (offset: number): void => setParams({ offset: offset || undefined });
  return (
    <>
      <RelayTabs>
        {may("engineer") && <button type="button" onClick={() => setImporting(true)}>{t.import}</button>}
        <a class="button" href="/api/register" download>{t.export}</a>
      </RelayTabs>
      <ListFilters>
        {!!data?.length && <span class="muted">{t.shown(offset + 1, offset + data.length, total)}</span>}
        {(total > PAGE_ROWS || offset > 0) && (
          <div class="joined">
            <PageButtons offset={offset} size={PAGE_ROWS} total={total} onTurn={turn} />
          </div>
        )}
      </ListFilters>
      <Failure error={error} />
      {data?.length === 0 &&
        (q || cabinet ? <Empty title={t.noMatch}>{t.noMatchHint}</Empty> : <Empty title={t.none}>{t.noneHint}</Empty>)}
      {!!data?.length && <RelayTable relays={data} sort={sort} current={current} />}
      {importing && <ImportDialog onClose={() => setImporting(false)} />}
    </>
  );
}
