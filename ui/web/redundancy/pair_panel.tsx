import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { RedundancyView } from "../../server/routes/redundancy.ts";
import { may, send } from "../core/api.ts";
import { formatCount } from "../core/format.ts";
import { ConfirmDialog } from "../parts/confirm_dialog.tsx";
import { Facts } from "../parts/layout.tsx";
import { Mark } from "../parts/marks.tsx";
import { redundancyTexts } from "./texts.ts";

type Props = { view: RedundancyView; current: boolean };

/** Asks that the nodes change roles. */
export function SwitchoverButton({ view: { node, role, peer }, current }: Props): VNode | null {
  const t = redundancyTexts();
  const [next, setNext] = useState<string>();
  if (role === "single" || !may("operator")) return null;
  const standby = role === "standby" ? node : peer?.role === "standby" ? peer.node : undefined;
  return (
    <>
      <button type="button" disabled={!current || !peer?.heard || !standby} onClick={() => setNext(standby)}>
        {t.switchover}
      </button>
      {next && (
        <ConfirmDialog
          question={t.switchoverQuestion(next)}
          title={t.switchover}
          verb={t.switchover}
          done={t.switchedOver}
          send={() => send("/api/redundancy/switchover", { method: "POST", body: {} })}
          onClose={() => setNext(undefined)}
        >
          {(after) => !after && <p>{t.switchoverHint}</p>}
        </ConfirmDialog>
      )}
    </>
  );
}

/** The heartbeats: where they arrive, and how many were thrown away. And how far the copy has come. */
export function PairPanel({ view: { term, paths, dropped, replication }, current }: Props): VNode {
  const t = redundancyTexts();
  const heard = Object.entries(paths).map(([path, state]): [string, VNode] => [
    t.path(path === "sync" ? t.sync : path.toUpperCase()),
    <Mark key={path} level={state === "up" ? "normal" : "fault"} current={current}>{t.pathState[state]}</Mark>,
  ]);
  const { path, journalLevel, hoursToFetch = 0 } = replication ?? {};
  const copy: [string, VNode | string][] = [[
    t.replication,
    <Mark key="link" level={path ? "normal" : "fault"} current={current}>
      {path ? t.linkedOn(path === "sync" ? t.sync : path.toUpperCase()) : t.unlinked}
    </Mark>,
  ]];
  if (path) copy.push([t.journalCopy, journalLevel ? t.level : t.behind], [t.hoursToFetch, formatCount(hoursToFetch)]);
  const kinds = Object.keys(t.dropped) as (keyof typeof dropped)[];
  return (
    <section class="panel stack">
      <h2>{t.pair}</h2>
      <Facts facts={[...heard, [t.term, term]]} />
      <Facts facts={copy} />
      <Facts facts={kinds.map((kind) => [t.dropped[kind], formatCount(dropped[kind])])} />
    </section>
  );
}
