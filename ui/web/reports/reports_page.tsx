import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Report } from "../../../gateway/control_room/reports/report.ts";
import type { SavedReportsView } from "../../server/routes/saved.ts";
import { may } from "../core/api.ts";
import { formatTime } from "../core/format.ts";
import { language } from "../core/language.ts";
import { link, place, query, setParams } from "../core/router.ts";
import { site } from "../core/site.ts";
import { toggled } from "../core/toggled.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Filter } from "../parts/filter.tsx";
import { Empty, Failure } from "../parts/layout.tsx";
import { Notice } from "../parts/marks.tsx";
import { TagPicker } from "../trend/tag_picker.tsx";
import { CorrectDialog, type Target } from "./correct_dialog.tsx";
import { PeriodBar } from "./period_bar.tsx";
import { ReportChart } from "./report_chart.tsx";
import { Legend, ReportTable } from "./report_table.tsx";
import { tablesOf } from "./report_layout.ts";
import { SaveReportDialog, Schedule } from "./save_dialog.tsx";
import { reportTexts } from "./texts.ts";

const REFRESH_MS = 30_000;
const MAX_TAGS = 50;

/** In the address, where an empty list would mean the usual tags. */
const NO_TAGS = ",";

/** Totals, readings, minimum, mean and maximum by hour, shift, day or month. The address holds the whole choice. */
export function ReportsPage(): VNode {
  const t = reportTexts();
  const { by, from, to, tags, readings, saved: name } = place.value.params;
  const choice = { by, from, to, tags, readings };
  const [turn, setTurn] = useState(0);
  const answer = useAnswer<Report>(`/api/report${query(choice)}`, { everyMs: to ? undefined : REFRESH_MS, turn });
  const { data, error } = tags === NO_TAGS
    ? { data: answer.data && { ...answer.data, columns: [], all: undefined }, error: undefined }
    : answer;
  const { data: all } = useAnswer<SavedReportsView>("/api/saved-reports", { everyMs: REFRESH_MS, turn });
  const saved = all?.reports.find((one) => one.name === name);
  const [saving, setSaving] = useState(false);
  // The controls outlive a refused request, so that it can be corrected.
  const last = useRef<Report>(undefined);
  const [picking, setPicking] = useState(false);
  const [correcting, setCorrecting] = useState(false);
  const [target, setTarget] = useState<Target>();
  if (data) last.current = data;
  const names = tags?.split(",").filter(Boolean) ?? last.current?.columns.map(({ tag }) => tag) ?? [];
  const read = readings?.split(",") ?? [];
  const choose = (names: string[], read: string[]): void =>
    setParams({ tags: names.join() || NO_TAGS, readings: read.filter((tag) => names.includes(tag)).join() });
  const open = (name: string): void => {
    const { by, from, to, tags, readings } = all!.reports.find((one) => one.name === name) ?? {};
    location.hash = link("reports", { saved: name, by, from, to, tags: tags?.join(), readings: readings?.join() });
  };
  const download = (format: string): string =>
    `/api/report${query({ ...choice, format, title: saved?.name, language: language.value })}`;
  return (
    <>
      <div class="row">
        <h1 class="grow">{t.title}</h1>
        <Filter
          label={t.saved}
          all={t.saved}
          options={all?.reports.map(({ name }) => [name, name]) ?? []}
          value={saved?.name}
          onChoose={open}
        />
        <button type="button" onClick={() => setPicking(true)}>{t.chooseTags}</button>
        {may("operator") && (
          <button
            type="button"
            disabled={!all || !data?.columns.length}
            onClick={() => setSaving(true)}
          >
            {t.save}
          </button>
        )}
        {may("engineer") && by !== "month" && data?.columns.some(({ kind }) => kind === "total") && (
          <button
            type="button"
            aria-pressed={correcting}
            onClick={() => setCorrecting(!correcting)}
          >
            {t.correct}
          </button>
        )}
        <button type="button" disabled={!data?.all || correcting} onClick={() => print()}>{t.print}</button>
        <a class="button" href={data?.all && download("xlsx")}>Excel</a>
        <a class="button" href={data?.all && download("csv")}>CSV</a>
      </div>
      <PeriodBar report={last.current} />
      {picking && (
        <TagPicker
          names={names}
          beside={(tag) => (
            <button
              type="button"
              aria-pressed={read.includes(tag)}
              onClick={() => choose(names, toggled(read, tag))}
            >
              {t.readings}
            </button>
          )}
          most={MAX_TAGS}
          onNames={(names) => choose(names, read)}
          onClose={() => setPicking(false)}
        />
      )}
      {saving && last.current && all && (
        <SaveReportDialog
          report={last.current}
          all={all}
          name={saved?.name}
          onSaved={(saved) => (setParams({ saved }), setTurn(turn + 1))}
          onClose={() => setSaving(false)}
        />
      )}
      {saved && <Schedule key={saved.name} saved={saved} />}
      <Failure error={error} />
      <Notice level="normal">{correcting && t.correctingHint}</Notice>
      {data && (
        <Sheet report={data} title={saved?.name} onCorrect={correcting && by !== "month" ? setTarget : undefined} />
      )}
      {target && <CorrectDialog {...target} onClose={() => (setTarget(undefined), setTurn(turn + 1))} />}
    </>
  );
}

function Sheet(
  { report, title, onCorrect }: { report: Report; title?: string; onCorrect?(target: Target): void },
): VNode {
  const t = reportTexts();
  const { by, from, to, timezone, time, columns, rows } = report;
  if (columns.length === 0) return <Empty title={t.noTags}>{t.noTagsHint}</Empty>;
  if (rows.length === 0) return <Empty title={t.noRows}>{t.noRowsHint}</Empty>;
  return (
    <section class="panel stack report-sheet">
      <div class="row">
        <h2 class="grow">
          {[site.value?.name, title ?? t.heading[by], from === to ? from : `${from} – ${to}`].join(" · ")}
        </h2>
        <span class="muted small">{`${t.made(formatTime(time))} ${timezone}`}</span>
      </div>
      <ReportChart report={report} />
      {tablesOf(columns).map((indexes) => (
        <ReportTable key={indexes[0]} report={report} indexes={indexes} onCorrect={onCorrect} />
      ))}
      <Legend report={report} />
    </section>
  );
}
