import type { VNode } from "preact";
import type { ReportPeriod } from "../../../gateway/control_room/reports/report.ts";
import { call } from "../core/api.ts";
import { useReadings } from "../core/feed.ts";
import { formatValue } from "../core/format.ts";
import { FormDialog } from "../parts/form_dialog.tsx";
import { tagTexts } from "../tags/texts.ts";
import { DECIMAL } from "../tags/write_dialog.tsx";
import { reportTexts } from "./texts.ts";

/** A total, or one period of it with the figure that the report shows. */
export interface Target {
  tag: string;
  unit?: string;
  period?: { by: ReportPeriod; at: string; label: string; text: string };
}

/** Presets a total, or corrects a period. */
export function CorrectDialog({ tag, unit = "", period, onClose }: Target & { onClose(): void }): VNode {
  const t = reportTexts();
  const now = useReadings([tag]).get(tag)?.value ?? null;
  const submit = ({ value = "", reason }: Record<string, string>): Promise<{ error?: string }> =>
    DECIMAL.test(value.trim())
      ? call(`/api/totals/${encodeURIComponent(tag)}/${period ? "correct" : "preset"}`, {
        method: "POST",
        body: { value: Number(value), reason, by: period?.by, at: period?.at },
      })
      : Promise.resolve({ error: tagTexts().notNumber });
  return (
    <FormDialog
      title={period ? t.correctTitle(tag, period.label) : t.presetTitle(tag)}
      verb={t.store}
      submit={submit}
      onClose={onClose}
    >
      <p class="muted">{period ? t.correctHint : t.presetHint}</p>
      <p>
        {t.now} <b>{period?.text ?? formatValue(now)}</b> {unit}
      </p>
      <label class="field">
        {`${t.rightValue}${unit && ` (${unit})`}`}
        <input name="value" required autocomplete="off" data-focus />
      </label>
      <label class="field">
        {t.reason}
        <input name="reason" required maxLength={200} autocomplete="off" />
      </label>
    </FormDialog>
  );
}
