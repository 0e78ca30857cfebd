import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { OutOfScanView } from "../../../gateway/control_room/maintenance/api.ts";
import type { Target } from "../../../gateway/core/scan/out_of_scan.ts";
import type { LineView } from "../../../gateway/core/views/views.ts";
import { call } from "../core/api.ts";
import { formatSiteTime, parseSiteTime } from "../core/format.ts";
import { gatewayTimeMs } from "../core/gateway_time.ts";
import { useAnswer } from "../core/use_answer.ts";
import { FormDialog } from "../parts/form_dialog.tsx";
import { maintenanceTexts } from "./texts.ts";

const USUAL_MS = 3_600_000;

export function targetUrl({ kind, name }: Target): string {
  return `/api/maintenance/${kind}/${encodeURIComponent(name)}`;
}

/** Takes something out of scan. `given` is what the page has chosen already, or an order to change. */
export function BeginDialog({ given, onClose }: { given: Partial<OutOfScanView>; onClose(): void }): VNode {
  const t = maintenanceTexts();
  const lines = useAnswer<LineView[]>("/api/lines").data ?? [];
  const names = { device: [...new Set(lines.flatMap(({ devices }) => devices))], line: lines.map(({ name }) => name) };
  const [url, setUrl] = useState(given.name ? targetUrl(given as Target) : "");
  const [firstEnd] = useState(formatSiteTime(given.until ?? gatewayTimeMs() + USUAL_MS));
  const submit = ({ reason, until }: Record<string, string>) =>
    call(url, { method: "PUT", body: { reason, until: new Date(parseSiteTime(until!)).toJSON() ?? until } });
  return (
    <FormDialog title={t.begin} verb={t.begin} submit={submit} onClose={onClose}>
      <label class="field">
        {t.what}
        <select required disabled={!!given.name} value={url} onChange={(event) => setUrl(event.currentTarget.value)}>
          <option value="" />
          {(["device", "line"] as const).map((kind) => (
            <optgroup key={kind} label={t.kind[kind]}>
              {names[kind].map((name) => <option key={name} value={targetUrl({ kind, name })}>{name}</option>)}
            </optgroup>
          ))}
        </select>
      </label>
      <label class="field">
        {t.reason}
        <input name="reason" required maxLength={200} defaultValue={given.reason} />
      </label>
      <label class="field">
        {t.until}
        <input name="until" type="datetime-local" required defaultValue={firstEnd} />
      </label>
      <p class="muted small">{t.consequence}</p>
    </FormDialog>
  );
}
