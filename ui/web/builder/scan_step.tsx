import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Saved } from "../../../gateway/engineering/editing/draft.ts";
import type { SaveRequest } from "../../../gateway/site/protocol_file/shapes.ts";
import { call } from "../core/api.ts";
import { said } from "../core/said.ts";
import { Notice } from "../parts/marks.tsx";
import { Plain } from "./controls.tsx";
import { newTag, ScanListCard } from "./scan_list.tsx";
import {
  catalogue,
  loadCatalogue,
  opened,
  refresh,
  sample,
  scanLists,
  shown,
  text,
  textAt,
  trialLine,
  unsaved,
} from "./state.ts";
import { builderTexts } from "./texts.ts";
import { freeName } from "./tree.ts";

const SAVE_TIMEOUT_MS = 120_000;

/** Another station starts as a copy of the last, since the stations of a line are mostly alike. */
function addStation(): void {
  const last = scanLists.value.at(-1);
  const name = freeName(
    textAt(["protocol"]) || "device",
    [...catalogue.value!.devices, ...scanLists.value].map(({ name }) => name),
  );
  const tags = last?.tags.map(({ name, keys }) => ({ name, keys })) ?? [newTag([])];
  const station = last ? String(Number(last.station || 1) + 1) : sample.value.station;
  scanLists.value = [...scanLists.value, { name, protocol: "", station, line: last?.line ?? trialLine.value, tags }];
  unsaved.value = true;
}

/** The devices that speak the protocol and their tags, and the saving of it all. */
export function ScanStep(): VNode {
  const t = builderTexts();
  const [typedName, setTypedName] = useState<string>();
  const [busy, setBusy] = useState(false);
  const [outcome, setOutcome] = useState<{ level: "normal" | "fault"; words: string; conflict?: boolean }>();
  const { name, text: original } = opened.value!;
  const shipped = name !== undefined && name in catalogue.value!.shipped;
  const asShipped = (): boolean => shipped && text.value === original;
  const file = typedName ?? (name && !shipped ? name : `protocols/${textAt(["protocol"]) || "device"}.yaml`);
  const save = async (): Promise<void> => {
    setBusy(true);
    setOutcome(undefined);
    if (await refresh()) {
      const protocol = asShipped() ? name! : file.trim();
      const body: SaveRequest = {
        version: catalogue.value!.version,
        protocol,
        opened: name,
        text: text.value,
        devices: scanLists.value,
      };
      const answer = await call<Saved>("/api/builder/save", { method: "POST", body, timeoutMs: SAVE_TIMEOUT_MS });
      const problems = (answer.data ?? answer.refusal as Partial<Saved> | undefined)?.problems ?? [];
      const lines = problems.map((problem) => (problem.where ? `${problem.where}: ` : "") + said(problem, "message"));
      if (answer.data) await adopt(body);
      const words = [answer.error ?? t.saved, ...lines].join("\n");
      setOutcome({ level: answer.data ? "normal" : "fault", words, conflict: answer.status === 409 });
    }
    setBusy(false);
  };
  const reload = async (): Promise<void> => {
    await loadCatalogue();
    const saved = catalogue.value!.devices.filter(({ protocol }) => protocol === name);
    scanLists.value = [...saved, ...scanLists.value.filter((list) => !list.saved)];
    const changed = name !== undefined && !shipped && catalogue.value!.files[name] !== original;
    setOutcome(changed ? { level: "fault", words: t.changedMeanwhile } : undefined);
  };
  return (
    <>
      {scanLists.value.length === 0 && <p class="panel muted">{t.scanHint}</p>}
      {scanLists.value.map((list, index) => (
        <ScanListCard
          key={index}
          list={list}
          onChange={(next) => {
            scanLists.value = scanLists.value.toSpliced(index, 1, ...next ? [next] : []);
            unsaved.value = true;
          }}
        />
      ))}
      <div>
        <button type="button" onClick={addStation}>{t.addStation}</button>
      </div>
      <section class="panel stack">
        <div class="controls">
          {asShipped()
            ? <span class="grow muted lead">{t.asShipped(name!)}</span>
            : <Plain label={t.file} width="wide" value={file} onInput={setTypedName} />}
          <button type="button" class="primary" disabled={busy || shown.value?.problems.length !== 0} onClick={save}>
            {busy ? t.saving : t.save}
          </button>
        </div>
        {outcome && <Notice level={outcome.level}>{outcome.words}</Notice>}
        {outcome?.conflict && (
          <div>
            <button type="button" onClick={reload}>{t.reload}</button>
          </div>
        )}
      </section>
    </>
  );
}

/** Goes on from what was saved. */
async function adopt({ protocol, text }: SaveRequest): Promise<void> {
  await loadCatalogue();
  opened.value = { name: protocol, text };
  scanLists.value = catalogue.value!.devices.filter((list) => list.protocol === protocol);
  unsaved.value = false;
}
