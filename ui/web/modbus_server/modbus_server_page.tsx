import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { MapRow, ModbusServerView } from "../../../gateway/upstream/modbus_server/api.ts";
import { call, may } from "../core/api.ts";
import { formatCount } from "../core/format.ts";
import { place, query, setParams } from "../core/router.ts";
import { saidList } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";
import { FormDialog } from "../parts/form_dialog.tsx";
import { Empty, Facts, Failure } from "../parts/layout.tsx";
import { Mark, Notice } from "../parts/marks.tsx";
import { SearchBox } from "../parts/search_box.tsx";
import { Table } from "../parts/table.tsx";
import { modbusServerTexts } from "./texts.ts";

const API = "/api/modbus-server";
const LIMIT = 200;

export function ModbusServerPage(): VNode {
  const t = modbusServerTexts();
  const { data, error, status, current } = useAnswer<ModbusServerView>(API, { everyMs: 1000 });
  return (
    <>
      <h1>{t.title}</h1>
      {status === 404 ? <Empty title={t.none}>{t.noneHint}</Empty> : <Failure error={error} />}
      {saidList(data, "problems").map((problem) => <Notice key={problem} level="fault">{problem}</Notice>)}
      {data && <State view={data} current={current} />}
      {data && (
        <AddressMap
          key={`${data.served} ${data.retired}`}
          isHeld={data.retired > 0 || (data.served === 0 && data.problems.length > 0)}
        />
      )}
    </>
  );
}

function State({ view, current }: { view: ModbusServerView; current: boolean }): VNode {
  const t = modbusServerTexts();
  const { listening, clients, counters } = view;
  const isOpen = listening.length > 0;
  return (
    <section class="panel stack">
      <div class="row">
        <h2 class="grow">{listening.join(", ")}</h2>
        <Mark level={isOpen ? "normal" : "fault"} current={current}>{isOpen ? t.listening : t.closed}</Mark>
      </div>
      <Facts
        facts={[
          [t.access, view.writes ? t.readWrite : t.readOnly],
          [t.notGood, t.gives[view.notGood]],
          [t.requests, formatCount(counters.requests)],
          [t.exceptions, formatCount(counters.exceptions)],
          [t.refused, formatCount(counters.refused)],
          [
            `${t.clients} ${clients.length}/${view.maxClients}`,
            [...new Set(clients.map(({ address }) => address))].join(", ") || "—",
          ],
        ]}
      />
    </section>
  );
}

/** `isHeld`: there are addresses that nothing can be assigned to until they are released. */
function AddressMap({ isHeld }: { isHeld: boolean }): VNode {
  const t = modbusServerTexts();
  const { q = "" } = place.value.params;
  const { data, headers } = useAnswer<MapRow[]>(`${API}/map${query({ q, limit: LIMIT })}`);
  const [releasing, setReleasing] = useState(false);
  const total = Number(headers?.get("x-total-count"));
  return (
    <>
      <div class="row">
        <SearchBox label={t.search} value={q} onSearch={(q) => setParams({ q })} />
        {isHeld && may("engineer") && <button type="button" onClick={() => setReleasing(true)}>{t.release}</button>}
        <a class="button" href={`${API}/map?format=csv`} download>{t.export}</a>
      </div>
      <Table heads={t.heads} none={data && t.noRows}>
        {data?.map((row) => (
          <tr key={row.reference} class={row.retired && "muted"}>
            <td>{row.name}</td>
            <td class="nowrap">{row.area}:{row.start}</td>
            <td>{row.reference}</td>
            <td class="nowrap">
              {row.type} <span class="muted small">{row.wordOrder}</span>
            </td>
            <td class="nowrap">{scalingOf(row)}</td>
            <td>{row.unit}</td>
            <td class="nowrap">{row.retired ? t.retired : row.writable ? t.readWrite : t.readOnly}</td>
          </tr>
        ))}
      </Table>
      {total > LIMIT && <p class="muted">{t.more(LIMIT, formatCount(total))}</p>}
      {releasing && (
        <FormDialog
          wary
          title={t.release}
          verb={t.release}
          submit={() => call(`${API}/retired`, { method: "DELETE" })}
          onClose={() => setReleasing(false)}
        >
          <p>{t.releaseHint}</p>
        </FormDialog>
      )}
    </>
  );
}

function scalingOf({ scale = 1, offset = 0 }: MapRow): string {
  return [scale !== 1 && `× ${scale}`, offset !== 0 && `${offset < 0 ? "−" : "+"} ${Math.abs(offset)}`].filter(Boolean)
    .join(" ");
}
