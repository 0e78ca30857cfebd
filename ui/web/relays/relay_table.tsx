import type { ComponentChildren, VNode } from "preact";
import type { RelayCabinetSummary, RelayQuery, RelayView } from "../../../gateway/control_room/relays/api.ts";
import { formatCount } from "../core/format.ts";
import { link, place, setParams } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Filter } from "../parts/filter.tsx";
import { SearchBox } from "../parts/search_box.tsx";
import { LifeBar, WearMark } from "./life_bar.tsx";
import { relayTexts } from "./texts.ts";

type Order = NonNullable<RelayQuery["sort"]>;

/** The search, and the choice of a cabinet, that both lists have. */
export function ListFilters({ children }: { children?: ComponentChildren }): VNode {
  const t = relayTexts();
  const { q = "", cabinet } = place.value.params;
  const { data = [] } = useAnswer<RelayCabinetSummary[]>("/api/cabinets");
  return (
    <div class="row relay-filters">
      <SearchBox label={t.search} value={q} onSearch={(q) => setParams({ q, offset: undefined })} />
      <Filter
        label={t.kinds.cabinet}
        all={t.allCabinets}
        options={data.map(({ id, entry }) => [id, entry.name ?? id])}
        value={cabinet}
        onChoose={(cabinet) => setParams({ cabinet, offset: undefined })}
      />
      {children}
    </div>
  );
}

/** Relays in rows. A heading sorts by its column, and a second press turns the order round. */
export function RelayTable({ relays, sort, current }: { relays: RelayView[]; sort: string; current: boolean }): VNode {
  const t = relayTexts();
  const descending = place.value.params.order === "desc";
  const columns: Record<Order, string> = {
    place: t.position,
    name: t.fields.name,
    model: t.fields.model,
    fitted: t.fields.fitted,
    operations: t.operations,
    used: t.used,
    due: t.due,
  };
  const choose = (key: string): void => {
    const down = key === sort ? !descending : key === "used" || key === "operations";
    setParams({ sort: key, order: down ? "desc" : undefined, offset: undefined });
  };
  return (
    <div class={current ? "panel flush relay-table" : "panel flush relay-table outdated"}>
      <table>
        <thead>
          <tr>
            {Object.entries(columns).map(([key, text]) => (
              <th key={key} class={key} aria-sort={key !== sort ? undefined : descending ? "descending" : "ascending"}>
                <button
                  type="button"
                  onClick={() =>
                    choose(key)}
                >
                  {text}
                </button>
              </th>
            ))}
            <th class="paper">{t.done}</th>
          </tr>
        </thead>
        <tbody>
          {relays.map(({ id, cabinet, entry, rated, operations, wear }) => (
            <tr key={id}>
              <td class="nowrap">
                <a href={link("relay", { name: id })}>{id}</a>
                <div class="small muted">{cabinet}</div>
              </td>
              <td>
                {entry.name}
                <div class="small muted">{entry.spare ? t.short.spare : entry.switches}</div>
              </td>
              <td>{rated.model}</td>
              <td class="nowrap">{rated.fitted}</td>
              <td class="number nowrap">
                {operations === undefined ? "—" : formatCount(operations)}
                <div class="small muted">{rated.rated_operations && `/ ${formatCount(rated.rated_operations)}`}</div>
              </td>
              <td>
                <LifeBar share={wear.used} />
                <div class="small muted">
                  {wear.used !== undefined && (wear.used === wear.byCount ? t.byCount : t.byAge)}
                </div>
              </td>
              <td class="nowrap">
                {wear.due}
                <div class="small">{wear.state !== "good" && !entry.spare && <WearMark wear={wear} />}</div>
              </td>
              <td class="paper">☐</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
