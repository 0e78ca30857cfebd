import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { LineView, TrafficEntry } from "../../../gateway/core/views/views.ts";
import type { TrafficBatch } from "../../server/shapes.ts";
import { followEvents } from "../core/events.ts";
import { formatCount, formatExactTime } from "../core/format.ts";
import { gatewayTimeMs } from "../core/gateway_time.ts";
import { query } from "../core/router.ts";
import { said } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Empty, Failure } from "../parts/layout.tsx";
import { Mark, Shape } from "../parts/marks.tsx";
import { lineTexts } from "./texts.ts";

const KEPT_ENTRIES = 10_000;
const SHOWN_ENTRIES = 200;

type Row = TrafficEntry & { key: number };

let rowCount = 0;

export function MonitorPage({ name }: { name: string }): VNode {
  const { data, error } = useAnswer<LineView[]>("/api/lines");
  if (data?.some((line) => line.name === name)) return <Monitor line={name} />;
  return <Failure error={data ? lineTexts().noLine : error} />;
}

function Monitor({ line }: { line: string }): VNode {
  const t = lineTexts();
  const [rows, setRows] = useState<Row[]>([]);
  const [feed, setFeed] = useState<"connecting" | "live" | "lost">("connecting");
  /** What is on show while paused. Recording goes on behind it. */
  const [frozen, setFrozen] = useState<Row[]>();
  useEffect(() => {
    let live = false;
    const add = (entries: TrafficEntry[]): void => {
      const added = entries.map((entry) => ({ ...entry, key: rowCount++ }));
      if (added.length > 0) setRows((rows) => [...rows, ...added].slice(-KEPT_ENTRIES));
    };
    return followEvents<TrafficBatch>(`/api/lines/traffic${query({ line })}`, {
      onEvent({ entries, dropped }) {
        live = true;
        setFeed("live");
        add(dropped > 0 ? [note(lineTexts().dropped(dropped)), ...entries] : entries);
      },
      onLost() {
        if (live) add([note(lineTexts().gap)]);
        live = false;
        setFeed("lost");
      },
    });
  }, [line]);
  const kept = frozen ?? rows;
  const shown = kept.slice(-SHOWN_ENTRIES).reverse();
  const clear = (): void => {
    setRows([]);
    setFrozen(frozen && []);
  };
  return (
    <>
      <div class="row">
        <h1>{t.traffic}</h1>
        <code class="grow">{line}</code>
        <Mark level={frozen ? "warning" : feed === "live" ? "normal" : "lost"}>
          {t.state[frozen ? "paused" : feed]}
        </Mark>
        <button type="button" onClick={() => setFrozen(frozen ? undefined : rows)}>
          {frozen ? t.resume : t.pause}
        </button>
        <button type="button" onClick={clear}>{t.clear}</button>
        <button type="button" disabled={kept.length === 0} onClick={() => download(line, kept)}>{t.download}</button>
      </div>
      {shown.length === 0 ? <Empty title={t.quiet}>{t.quietHint}</Empty> : (
        <>
          <p class="muted small">{t.kept(formatCount(shown.length), formatCount(kept.length))}</p>
          <div class="panel flush">
            <table class="traffic">
              <thead>
                <tr>
                  <th>{t.time}</th>
                  <th>{t.direction}</th>
                  <th>{t.hex}</th>
                  <th>{t.words}</th>
                </tr>
              </thead>
              <tbody>{shown.map((row) => <TrafficRow key={row.key} row={row} />)}</tbody>
            </table>
          </div>
        </>
      )}
    </>
  );
}

function TrafficRow({ row }: { row: Row }): VNode {
  return (
    <tr class={row.valid ? row.direction : "invalid"}>
      <td class="mono">{formatExactTime(row.time).slice(11)}</td>
      <td>{lineTexts().directions[row.direction]}</td>
      <td class="mono">{row.hex}</td>
      <td>{!row.valid && <Shape level="warning" />} {said(row, "words")}</td>
    </tr>
  );
}

function note(words: string): TrafficEntry {
  return { time: new Date(gatewayTimeMs()).toISOString(), direction: "note", hex: "", words, valid: false };
}

function download(line: string, rows: Row[]): void {
  const text = rows.map((row) =>
    `${row.time}  ${row.direction.padEnd(8)}  ${row.hex}  ${row.valid ? "" : "! "}${said(row, "words")}\r\n`
  );
  const anchor = document.createElement("a");
  anchor.href = URL.createObjectURL(new Blob([`${line}\r\n`, ...text], { type: "text/plain" }));
  anchor.download = `traffic-${line.replace(/\W+/g, "-")}.txt`;
  anchor.click();
  setTimeout(() => URL.revokeObjectURL(anchor.href), 60_000);
}
