import type { VNode } from "preact";
import type { RelayCabinetSummary } from "../../../gateway/control_room/relays/api.ts";
import { link } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Empty, Failure } from "../parts/layout.tsx";
import { type Level, Mark, Shape } from "../parts/marks.tsx";
import { EntryButton } from "./entry_dialog.tsx";
import { RelayTabs } from "./tabs.tsx";
import { relayTexts } from "./texts.ts";

const COUNT_LEVELS = { faults: "fault", stale: "lost", due: "warning", soon: "warning" } as const;
const SHAPES: Record<string, Level> = { fault: "fault", stale: "lost", due: "warning", soon: "warning" };

/** The cabinets side by side, each with every relay in its place. */
export function CabinetsPage(): VNode {
  const t = relayTexts();
  const { data, error, current } = useAnswer<RelayCabinetSummary[]>("/api/cabinets", { everyMs: 1000 });
  return (
    <>
      <RelayTabs>
        <EntryButton kind="cabinet" />
      </RelayTabs>
      <Failure error={error} />
      {data?.length === 0 && <Empty title={t.none}>{t.noneHint}</Empty>}
      <div class={current ? "line-up" : "line-up outdated"}>
        {data?.map((cabinet) => <RelayCabinet key={cabinet.id} cabinet={cabinet} current={current} />)}
      </div>
    </>
  );
}

function RelayCabinet({ cabinet, current }: { cabinet: RelayCabinetSummary; current: boolean }): VNode {
  const t = relayTexts();
  const { id, entry, relays, counts, boards } = cabinet;
  const abnormal = (Object.keys(COUNT_LEVELS) as (keyof typeof counts)[]).filter((key) => counts[key] > 0);
  return (
    <a class="panel cabinet stack" href={link("cabinet", { name: id })} data-cabinet={id}>
      <div>
        <h2>{entry.name ?? id}</h2>
        <p class="muted small">{entry.name && `${id} · `}{t.relayCount(relays)}</p>
      </div>
      <div class="grow stack rails" aria-hidden="true">
        {boards.map(({ id, columns = 16, relays }) => (
          <div key={id}>
            <div class="muted small">{id}</div>
            <div class="rail" style={{ "--columns": columns }}>
              {relays.map(({ number, standing }) => (
                <span key={number} class={`dot ${standing}`} style={placeOf(number, columns)}>
                  {SHAPES[standing] && <Shape level={SHAPES[standing]} />}
                </span>
              ))}
            </div>
          </div>
        ))}
      </div>
      <div class="row">
        {!current || abnormal.length === 0
          ? <Mark level="normal" current={current}>{t.normal}</Mark>
          : abnormal.map((key) => <Mark key={key} level={COUNT_LEVELS[key]}>{t.counts[key](counts[key])}</Mark>)}
      </div>
    </a>
  );
}

/** Where a relay stands in its board's grid. A number that is missing leaves a gap. */
export function placeOf(number: number, columns: number): { gridArea: string } {
  return { gridArea: `${Math.ceil(number / columns)} / ${(number - 1) % columns + 1}` };
}
