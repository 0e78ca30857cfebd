import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { UpgradeView } from "../../../gateway/upkeep/upgrade/api.ts";
import { call } from "../core/api.ts";
import { said } from "../core/said.ts";
import { Dialog } from "../parts/dialog.tsx";
import { Notice } from "../parts/marks.tsx";
import { partTexts } from "../parts/texts.ts";
import { upgradeTexts } from "./texts.ts";

/** A plant's link may be slow. */
const UPLOAD_LIMIT_MS = 3_600_000;

/** Takes a file, asks once, and sends it. */
export function NewVersion({ view }: { view: UpgradeView }): VNode {
  const { obstacle, nodes, probationMs } = view;
  const t = upgradeTexts();
  const [file, setFile] = useState<File>();
  const [step, setStep] = useState<"choose" | "ask" | "send">("choose");
  const [failure, setFailure] = useState<{ status: number; error?: string }>();
  const underWay = step === "send" || nodes.some(({ now, heard }) => heard && now);
  const send = async (): Promise<void> => {
    setStep("send");
    const headers = { "content-type": "application/octet-stream" };
    const answer = await call("/api/upgrade", { method: "POST", body: file, headers, timeoutMs: UPLOAD_LIMIT_MS });
    setFailure(answer.data ? undefined : answer);
    setStep("choose");
  };
  const choose = (input: HTMLInputElement): void => {
    setFile(input.files?.[0]);
    setFailure(undefined);
  };
  return (
    <div class="panel stack">
      <h2>{t.newVersion}</h2>
      <p class="muted">{t.hint(probationMs / 1000)}</p>
      <Notice level="warning">{!underWay && said(view, "obstacle")}</Notice>
      {obstacle && !underWay && <p class="muted">{t.howToSign}</p>}
      <div class="row">
        <input class="file grow" type="file" aria-label={t.file} onChange={(event) => choose(event.currentTarget)} />
        <button type="button" class="primary" disabled={!file || !!obstacle} onClick={() => setStep("ask")}>
          {t.begin}
        </button>
      </div>
      {failure && (
        <Notice level="fault">
          {failure.status > 0 && <strong>{t.refused}</strong>}
          <p>{failure.error}</p>
        </Notice>
      )}
      {step !== "choose" && (
        <Dialog
          title={t.question(file!.name)}
          step="ask"
          onClose={step === "ask" ? () => setStep("choose") : undefined}
        >
          <p>{nodes.length > 1 ? t.pair : t.single}</p>
          <div class="actions">
            <button type="button" class="primary" disabled={step === "send"} onClick={send}>
              {step === "send" ? t.checking : t.begin}
            </button>
            <button type="button" data-focus disabled={step === "send"} onClick={() => setStep("choose")}>
              {partTexts().cancel}
            </button>
          </div>
        </Dialog>
      )}
    </div>
  );
}
