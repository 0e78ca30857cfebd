import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { MediumCounters, RingOrder, RingView, TokenCounters } from "../../../gateway/redundancy/ring/api.ts";
import { send } from "../core/api.ts";
import { formatCount } from "../core/format.ts";
import { said } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";
import { ConfirmDialog } from "../parts/confirm_dialog.tsx";
import { Empty, Facts, Failure } from "../parts/layout.tsx";
import { Mark, Notice } from "../parts/marks.tsx";
import { Table } from "../parts/table.tsx";
import { orderLabel } from "./ring_words.ts";
import { MediumChip, StationRow } from "./station_row.tsx";
import { ringTexts } from "./texts.ts";

type Props = { view: RingView; current: boolean };

export function RingPage(): VNode {
  const t = ringTexts();
  const { data: view, error, status, current } = useAnswer<RingView>("/api/ring", { everyMs: 500 });
  const faults = view?.faults ?? [];
  return (
    <>
      <div class="row">
        <h1 class="grow">{t.title}</h1>
        {view && view.state !== "standby" && (
          <Mark level={faults.length > 0 ? "fault" : view.state === "running" ? "normal" : "lost"} current={current}>
            {faults.length > 0 ? t.failed(faults.length) : view.state === "running" ? t.well : t.listening}
          </Mark>
        )}
      </div>
      {status === 404 ? <Empty title={t.none}>{t.noneHint}</Empty> : <Failure error={error} />}
      {view?.state === "standby" && <Empty title={t.standby}>{t.standbyHint}</Empty>}
      <Notice level="fault">
        {current && faults.map((fault) => said(fault, "message")).join("\n")}
      </Notice>
      {view && <Stations view={view} current={current} />}
      {view && <Counters view={view} current={current} />}
    </>
  );
}

function Stations({ view: { stations, station: own }, current }: Props): VNode {
  const t = ringTexts();
  const [chosen, setChosen] = useState<{ name: string; order: RingOrder }>();
  const target = stations?.find(({ name }) => name === chosen?.name);
  return (
    <>
      <Table heads={[t.station, t.medium("A"), t.medium("B"), t.host, t.redundancy, t.switching, ""]}>
        {stations?.map((station) => (
          <StationRow
            key={station.name}
            station={station}
            current={current}
            here={station.name === own}
            choose={(order) => setChosen({ name: station.name, order })}
          />
        ))}
      </Table>
      {chosen && (
        <ConfirmDialog
          question={`${chosen.name}: ${orderLabel(chosen.order)}?`}
          title={`${chosen.name}: ${orderLabel(chosen.order)}`}
          verb={orderLabel(chosen.order)}
          done={t.ordered}
          send={() => send(`/api/ring/${encodeURIComponent(chosen.name)}`, { method: "POST", body: chosen.order })}
          onClose={() => setChosen(undefined)}
        >
          {() => (
            <>
              <p>{t.orderHint[chosen.order.action]}</p>
              {target && (
                <div class="both-lines">
                  <MediumChip station={target} side="a" current={current} lettered />
                  <MediumChip station={target} side="b" current={current} lettered />
                </div>
              )}
            </>
          )}
        </ConfirmDialog>
      )}
    </>
  );
}

function Counters({ view: { frames, token, rotationMs, maxRotationMs }, current }: Props): VNode | null {
  const t = ringTexts();
  if (!frames || !token) return null;
  const frameKeys = Object.keys(t.frameCounter) as (keyof MediumCounters)[];
  const tokenKeys = Object.keys(t.tokenCounter) as (keyof TokenCounters)[];
  return (
    <div class={current ? "stack" : "stack outdated"}>
      <section class="panel stack">
        <h2>{t.token}</h2>
        <Facts
          facts={[
            [t.rotation, rotationMs === undefined ? t.notRotating : `${formatCount(rotationMs)} ms`],
            [t.maxRotation, `${formatCount(maxRotationMs)} ms`],
            ...tokenKeys.map((key): [string, string] => [t.tokenCounter[key], formatCount(token[key])]),
          ]}
        />
      </section>
      <Table heads={[t.frames, ...frameKeys.map((key) => t.frameCounter[key])]}>
        {Object.entries(frames).map(([side, counters]) => (
          <tr key={side}>
            <td>{t.medium(side.toUpperCase())}</td>
            {frameKeys.map((key) => <td key={key}>{formatCount(counters[key])}</td>)}
          </tr>
        ))}
      </Table>
    </div>
  );
}
