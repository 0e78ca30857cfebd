import type { VNode } from "preact";
import type { Alarm } from "../../../gateway/alarms/api.ts";
import type { BoardView, RelayCabinetView, RelayView } from "../../../gateway/control_room/relays/api.ts";
import { AlarmList } from "../alarms/alarm_list.tsx";
import { alarms } from "../alarms/live.ts";
import { link } from "../core/router.ts";
import { said } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Empty, Failure } from "../parts/layout.tsx";
import { Mark, Shape } from "../parts/marks.tsx";
import { placeOf } from "./cabinets_page.tsx";
import { EntryButton } from "./entry_dialog.tsx";
import { faultsOf } from "./faults.ts";
import { relayTexts } from "./texts.ts";

/** One cabinet as it looks with its door open: a rail for each board, and each relay above its fuse. */
export function CabinetPage({ name }: { name: string }): VNode {
  const t = relayTexts();
  const { data, error, current } = useAnswer<RelayCabinetView>(`/api/cabinets/${encodeURIComponent(name)}`, {
    everyMs: 1000,
  });
  if (!data) return <Failure error={error} />;
  const { id, entry, boards } = data;
  const sources = new Set(boards.flatMap(({ id, relays }) => [`device.${id}`, ...relays.map(({ id }) => id)]));
  return (
    <>
      <div class="row">
        <a href={link("cabinets")}>{t.cabinets}</a>›<h1>{entry.name ?? id}</h1>
        <span class="grow muted">{[entry.name && id, entry.model, entry.switches].filter(Boolean).join(" · ")}</span>
        <EntryButton kind="board" preset={{ cabinet: id }} />
        <EntryButton kind="cabinet" id={id} entry={entry} removable={boards.length === 0} />
      </div>
      <Failure error={error} />
      {boards.length === 0 ? <Empty title={t.noBoards}>{t.noBoardsHint}</Empty> : (
        <div class="panel cabinet stack">
          {boards.map((board) => <Board key={board.id} board={board} current={current} />)}
          <p class="muted small">{t.legend}</p>
        </div>
      )}
      <AlarmList alarms={alarms.value.filter(({ source }) => sources.has(source))} />
    </>
  );
}

function Board({ board, current }: { board: BoardView; current: boolean }): VNode {
  const t = relayTexts();
  const { id, entry, wired, fixed, native, reason, relays } = board;
  const { columns = 16 } = entry;
  return (
    <section class="relay-board" aria-label={id}>
      <div class="row">
        <h2>{entry.name ?? id}</h2>
        <span class="muted small">
          {[entry.name && id, entry.model, !wired && t.unwired].filter(Boolean).join(" · ")}
        </span>
        {(reason || !current) && <Mark level="lost" current={current}>{t.stale}</Mark>}
        <span class="grow small">{current && said(board, "reason")}</span>
        {!native && <EntryButton kind="relay" board={id} />}
        <EntryButton kind="board" id={id} entry={entry} removable={!wired} without={fixed ? "cabinet" : undefined} />
      </div>
      <div class="rail" style={{ "--columns": columns }}>
        {relays.map((relay) => <Socket key={relay.id} relay={relay} columns={columns} current={current} />)}
      </div>
    </section>
  );
}

function Socket({ relay, columns, current }: { relay: RelayView; columns: number; current: boolean }): VNode {
  const t = relayTexts();
  const { id, number, entry, signals, watch, wear } = relay;
  const faults = faultsOf(id);
  const [ofFuse, ofRelay] = [
    faults.filter(({ kind }) => kind === "fuse"),
    faults.filter(({ kind }) => kind !== "fuse"),
  ];
  const known = current && watch === "live";
  const level = signals.contact ?? signals.coil ?? signals.drive;
  const worn = wear.state === "due" || wear.state === "soon" ? wear.state : undefined;
  const words = [
    t.relay(number),
    entry.name,
    entry.switches,
    ...faults.map(({ kind, active }) => `${t.alarmKinds[kind]}${active ? "" : ` (${t.returned})`}`),
    worn && t.wearStates[worn],
  ].filter(Boolean).join(", ");
  const mood = entry.spare ? "spare" : known || watch === "unwired" ? "" : "stale";
  return (
    <a
      class={`socket ${mood}`}
      style={placeOf(number, columns)}
      href={link("relay", { name: id })}
      title={words}
      aria-label={words}
      data-relay={id}
    >
      <span class={`relay-body ${edgeOf(ofRelay) || (worn ?? "")}`}>
        <b>{number}</b>
        <span class="relay-name">{entry.name}</span>
        <span class={known && level && !entry.spare ? "relay-lamp on" : "relay-lamp"}>
          {entry.spare ? t.short.spare : typeof level !== "boolean" ? "" : !known ? "?" : level ? t.on : t.off}
        </span>
        <FaultWords faults={ofRelay} />
        {worn && (
          <span class="mark warning">
            <Shape level="warning" />
            {t.short[worn]}
          </span>
        )}
      </span>
      {"fuse" in signals && (
        <span class={`fuse ${edgeOf(ofFuse)}`}>
          <FaultWords faults={ofFuse} />
        </span>
      )}
    </a>
  );
}

function edgeOf(faults: Alarm[]): string {
  return faults.some(({ active }) => active) ? "fault" : faults.length > 0 ? "returned" : "";
}

function FaultWords({ faults }: { faults: Alarm[] }): VNode {
  const short: Record<string, string> = relayTexts().short;
  return (
    <>
      {faults.map(({ id, kind, active }) => (
        <span key={id} class={active ? "mark fault" : "mark muted"} data-fault={active ? id : undefined}>
          {active && <Shape level="fault" />}
          {short[kind]}
        </span>
      ))}
    </>
  );
}
