import type { VNode } from "preact";
import type { MqttCounters, MqttView } from "../../../gateway/upstream/mqtt/api.ts";
import { formatCount, formatDuration, formatTime } from "../core/format.ts";
import { said } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Empty, Facts, Failure } from "../parts/layout.tsx";
import { type Level, Mark, Notice } from "../parts/marks.tsx";
import { upstreamTexts } from "./texts.ts";

const LEVELS: Record<MqttView["state"], Level> = {
  publishing: "normal",
  standby: "normal",
  waiting: "warning",
  down: "fault",
};

type Props = { view: MqttView; current: boolean };

export function MqttPage(): VNode {
  const t = upstreamTexts();
  const { data, error, status, current } = useAnswer<MqttView>("/api/mqtt", { everyMs: 1000 });
  return (
    <>
      <h1>{t.title}</h1>
      {status === 404 ? <Empty title={t.none}>{t.noneHint}</Empty> : <Failure error={error} />}
      {data && <Broker view={data} current={current} />}
      {data && <Backlog view={data} current={current} />}
    </>
  );
}

function Broker({ view, current }: Props): VNode {
  const t = upstreamTexts();
  return (
    <section class="panel stack upstream">
      <div class="row">
        <h2 class="grow">{view.broker}</h2>
        <Mark level={LEVELS[view.state]} current={current}>{t.state[view.state]}</Mark>
      </div>
      <Notice level="fault">{current && said(view, "reason")}</Notice>
      <Facts
        facts={[
          [t.since, formatTime(view.since)],
          [t.format, t.formats[view.format]],
          [t.topic, view.topic],
          [t.allowed, view.allow.map((kind) => t.allow[kind]).join(", ") || t.onlyRead],
          [t.others, view.brokers.filter((url) => url !== view.broker).join(", ") || undefined],
        ]}
      />
    </section>
  );
}

function Backlog({ view: { backlog, counters, stored, format }, current }: Props): VNode {
  const t = upstreamTexts();
  const keys = Object.keys(t.counter) as (keyof MqttCounters)[];
  return (
    <section class="panel stack upstream">
      <div class="row">
        <h2 class="grow">{t.backlog}</h2>
        {backlog && (
          <Mark level={backlog.oldest ? "warning" : "normal"} current={current}>
            {backlog.oldest ? t.owed(formatDuration(backlog.owedMs)) : t.nothingOwed}
          </Mark>
        )}
      </div>
      <Notice level="warning">{!stored && t.notStored}</Notice>
      {!counters && <p class="muted">{t.onActive}</p>}
      {counters && (
        <div class={current ? undefined : "outdated"}>
          <Facts
            facts={[
              ...keys.map((key): [string, string] => [t.counter[key], formatCount(counters[key])]),
              [t.oldest, backlog?.oldest && formatTime(backlog.oldest)],
            ]}
          />
        </div>
      )}
      {stored && format === "sparkplug" && <p class="muted small">{t.bestEffort}</p>}
    </section>
  );
}
