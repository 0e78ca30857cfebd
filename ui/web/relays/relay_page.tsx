import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { RelayEvent, RelayView } from "../../../gateway/control_room/relays/api.ts";
import { AlarmList } from "../alarms/alarm_list.tsx";
import { alarmsBySource } from "../alarms/live.ts";
import { may } from "../core/api.ts";
import { formatCount, formatTime } from "../core/format.ts";
import { link } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import { userName } from "../core/user_name.ts";
import { Facts, Failure } from "../parts/layout.tsx";
import { Mark, Notice } from "../parts/marks.tsx";
import { EntryButton } from "./entry_dialog.tsx";
import { faultsOf } from "./faults.ts";
import { LifeBar, WearMark } from "./life_bar.tsx";
import { relayTexts } from "./texts.ts";
import { RepairDialog, ReplaceDialog } from "./work_dialogs.tsx";

type Props = { relay: RelayView; current: boolean };

/** One position: its faults, its state, its wear and its history. */
export function RelayPage({ name }: { name: string }): VNode {
  const t = relayTexts();
  const url = `/api/relays/${encodeURIComponent(name)}`;
  const { data: relay, error, current } = useAnswer<RelayView>(url, { everyMs: 500 });
  const [work, setWork] = useState<{ view: typeof RepairDialog; relay: RelayView }>();
  if (!relay) return <Failure error={error} />;
  const { id, cabinet, board, number, entry, rated, watch, replaced } = relay;
  return (
    <>
      <div class="row">
        <a href={link("cabinets")}>{t.cabinets}</a>›<a href={link("cabinet", { name: cabinet })}>{cabinet}</a>›
        <h1 class="grow">{board} · {t.relay(number)}{entry.name && ` · ${entry.name}`}</h1>
        {may("operator") &&
          [RepairDialog, ReplaceDialog].map((view, index) => (
            <button
              key={index}
              type="button"
              disabled={!current}
              onClick={() => setWork({ view, relay })}
            >
              {view === RepairDialog ? t.repair : t.replace}
            </button>
          ))}
        <EntryButton kind="relay" id={id} entry={entry} inherited={rated} removable={watch === "unwired"} />
      </div>
      <Failure error={error} />
      <Notice level="normal">{replaced?.resetOwed && replaced.where === "page" && t.resetOwed}</Notice>
      <AlarmList alarms={alarmsBySource.value.get(id) ?? []} />
      <div class={current ? "columns" : "columns outdated"}>
        <State relay={relay} current={current} />
        <WearPanel relay={relay} />
      </div>
      <History url={`${url}/history`} />
      {work && <work.view relay={work.relay} onClose={() => setWork(undefined)} />}
    </>
  );
}

function State({ relay: { id, entry, rated, signals, watch }, current }: Props): VNode {
  const t = relayTexts();
  const faulty = new Set(faultsOf(id).filter(({ active }) => active).map(({ kind }) => kind));
  const shown = (Object.keys(t.signals) as (keyof typeof t.signals)[]).filter((signal) => signal in signals);
  const levelOf = (signal: typeof shown[number]): VNode | string => {
    const text = signals[signal] === null ? "—" : t.levels[signal][Number(signals[signal])]!;
    if (!current || watch !== "live") return <span class="outdated">{text}</span>;
    return faulty.has(signal) ? <Mark level="fault">{text}</Mark> : text;
  };
  return (
    <section class="panel stack relay-state">
      <div class="row">
        <h2 class="grow">{t.state}</h2>
        {(!current || watch === "stale") && <Mark level="lost" current={current}>{t.stale}</Mark>}
      </div>
      {shown.length > 0 && <Facts facts={shown.map((signal) => [t.signals[signal], levelOf(signal)])} />}
      {watch !== "live" && <p class="muted small">{watch === "stale" ? t.staleHint : t.unwired}</p>}
      {entry.spare && <p class="muted small">{t.fields.spare}</p>}
      <div class="relay-about">
        <Facts facts={[[t.fields.model, rated.model ?? "—"], [t.fields.switches, entry.switches ?? "—"]]} />
      </div>
    </section>
  );
}

function WearPanel({ relay: { wear, rated, operations, countedBy } }: Pick<Props, "relay">): VNode {
  const t = relayTexts();
  const count = (value: number | undefined): string => value === undefined ? "—" : formatCount(value);
  return (
    <section class="panel stack relay-wear">
      <div class="row">
        <h2 class="grow">{t.wear}</h2>
        <WearMark wear={wear} />
      </div>
      <Facts
        facts={[
          [t.operations, <span key="count" data-operations>{count(operations)}</span>],
          [t.fields.rated_operations, count(rated.rated_operations)],
          [t.byCount, <LifeBar key="count" share={wear.byCount} />],
          [t.fields.fitted, rated.fitted ?? "—"],
          [t.fields.rated_age, rated.rated_age ?? "—"],
          [t.byAge, <LifeBar key="age" share={wear.byAge} />],
          [t.perDay, count(wear.perDay && Number(wear.perDay.toPrecision(3)))],
          [t.due, wear.due ?? "—"],
        ]}
      />
      {wear.state === "unrated" && <p class="muted small">{t.unratedHint}</p>}
      {countedBy === "gateway" && <p class="muted small">{t.byGateway}</p>}
    </section>
  );
}

function History({ url }: { url: string }): VNode {
  const t = relayTexts();
  const { data, error } = useAnswer<RelayEvent[]>(url, { everyMs: 1500 });
  return (
    <section class="panel stack relay-history">
      <h2>{t.history}</h2>
      <Failure error={error} />
      {data?.length === 0 && <p class="muted">{t.noHistory}</p>}
      <table>
        <tbody>
          {data?.map(({ time, event, kind, where, operations, model, note, user }, index) => (
            <tr key={index}>
              <td class="nowrap">{formatTime(time)}</td>
              <td class="nowrap">
                {kind && `${t.alarmKinds[kind] ?? kind}: `}
                {t.events[event]}
                {where && ` (${t.where[where]})`}
              </td>
              <td class="muted">
                {[model, operations !== undefined && t.after(formatCount(operations)), note].filter(Boolean).join(
                  " · ",
                )}
              </td>
              <td class="nowrap">{userName(user)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
