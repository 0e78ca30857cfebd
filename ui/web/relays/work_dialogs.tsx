import type { VNode } from "preact";
import type { RelayView } from "../../../gateway/control_room/relays/api.ts";
import { call } from "../core/api.ts";
import { formatTime } from "../core/format.ts";
import { gatewayTimeMs } from "../core/gateway_time.ts";
import { FormDialog } from "../parts/form_dialog.tsx";
import { Notice } from "../parts/marks.tsx";
import { FAULTS, faultsOf } from "./faults.ts";
import { relayTexts } from "./texts.ts";

const RECENT_MS = 86_400_000;

interface Props {
  /** As it was when the dialog opened. */
  relay: RelayView;
  onClose(): void;
}

function post({ id }: RelayView, { work, body }: { work: string; body: object }): ReturnType<typeof call> {
  return call(`/api/relays/${encodeURIComponent(id)}/${work}`, { method: "POST", body });
}

/** It says how many replacements it knew of, so that sending it twice, or from two panels, records one. */
export function ReplaceDialog({ relay, onClose }: Props): VNode {
  const t = relayTexts();
  const { id, rated, replacements, replaced } = relay;
  const recent = replaced && gatewayTimeMs() - Date.parse(replaced.time) < RECENT_MS;
  return (
    <FormDialog
      title={`${t.replace}: ${id}`}
      verb={t.record}
      submit={(fields) => post(relay, { work: "replace", body: { ...fields, replacements } })}
      onClose={onClose}
    >
      <p>{t.replaceHint}</p>
      <Notice level="warning">{recent && t.lastReplaced(formatTime(replaced.time), t.where[replaced.where])}</Notice>
      <label class="field">
        {t.newModel}
        <input name="model" maxLength={200} defaultValue={rated.model} />
      </label>
      <Note />
    </FormDialog>
  );
}

export function RepairDialog({ relay, onClose }: Props): VNode {
  const t = relayTexts();
  const faulty = new Set(faultsOf(relay.id).map(({ kind }) => kind));
  return (
    <FormDialog
      title={`${t.repair}: ${relay.id}`}
      verb={t.record}
      submit={(body) => post(relay, { work: "repair", body })}
      onClose={onClose}
    >
      <label class="field">
        {t.repaired}
        <select name="kind">
          {[...FAULTS].sort((a, b) => Number(faulty.has(b)) - Number(faulty.has(a))).map((kind) => (
            <option key={kind} value={kind}>{t.alarmKinds[kind]}</option>
          ))}
        </select>
      </label>
      <Note />
    </FormDialog>
  );
}

function Note(): VNode {
  return (
    <label class="field">
      {relayTexts().note}
      <input name="note" maxLength={500} data-focus />
    </label>
  );
}
