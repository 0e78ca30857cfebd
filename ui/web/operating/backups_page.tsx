import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { BackupsView } from "../../../gateway/upkeep/backup/api.ts";
import { call, may } from "../core/api.ts";
import { formatCount, formatDuration, formatTime } from "../core/format.ts";
import { said } from "../core/said.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Empty, Facts, Failure } from "../parts/layout.tsx";
import { Notice } from "../parts/marks.tsx";
import { Table } from "../parts/table.tsx";
import { operatingTexts } from "./texts.ts";

export function BackupsPage(): VNode {
  const t = operatingTexts();
  const { data, error } = useAnswer<BackupsView>("/api/backups", { everyMs: 1000 });
  const [refusal, setRefusal] = useState<string>();
  const begin = async () => setRefusal((await call("/api/backups", { method: "POST" })).error);
  const schedule = data?.schedule;
  return (
    <>
      <div class="row">
        <h1 class="grow">{t.backups}</h1>
        {schedule && may("admin") && (
          <button type="button" class="primary" disabled={data.busy} onClick={begin}>
            {data.busy ? t.busy : t.now}
          </button>
        )}
      </div>
      <Failure error={error ?? refusal} />
      <Notice level="fault">{said(data, "problem")}</Notice>
      {data && !schedule && <Empty title={t.none}>{t.noneHint}</Empty>}
      {schedule && (
        <>
          <section class="panel stack">
            <Facts
              facts={[
                [t.every, formatDuration(schedule.everyMs)],
                [t.keep, schedule.keep],
                [t.holds, schedule.history ? t.withHistory : t.withoutHistory],
              ]}
            />
            <p>
              <span class="muted">{t.folder}</span> <span class="mono">{schedule.folder}</span>
            </p>
            <p class="muted">{t.restoreHint}</p>
          </section>
          <Table heads={[t.time, t.file, t.size]} none={t.noFiles}>
            {data.files.map(({ name, time, bytes }) => (
              <tr key={name}>
                <td class="nowrap">{formatTime(time)}</td>
                <td class="mono">{name}</td>
                <td class="nowrap">{formatCount(Math.ceil(bytes / 1000))} kB</td>
              </tr>
            ))}
          </Table>
        </>
      )}
    </>
  );
}
