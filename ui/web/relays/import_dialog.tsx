import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { RelayRefusal } from "../../../gateway/control_room/relays/api.ts";
import { type Answer, call } from "../core/api.ts";
import { said } from "../core/said.ts";
import { Dialog } from "../parts/dialog.tsx";
import { Notice } from "../parts/marks.tsx";
import { partTexts } from "../parts/texts.ts";
import { relayTexts } from "./texts.ts";

type Outcome = { rows: number; changed: number };

/** Checks a file and says what it would change, before it is imported. */
export function ImportDialog({ onClose }: { onClose(): void }): VNode {
  const t = relayTexts();
  const [last, setLast] = useState<Answer<Outcome> & { file: Blob; check: boolean }>();
  const send = async (file: Blob, check: boolean): Promise<void> => {
    setLast(undefined);
    const options = { method: "POST", body: file, headers: { "content-type": "text/csv" } } as const;
    setLast({ ...await call<Outcome>(`/api/register?check=${check}`, options), file, check });
  };
  const choose = async (input: HTMLInputElement): Promise<void> => {
    const file = input.files?.[0];
    // A copy is sent, so that what is imported is what was checked.
    if (file) await send(new Blob([await file.arrayBuffer()]), true);
  };
  const { data, error, check } = last ?? {};
  const { problems } = (last?.refusal ?? {}) as Pick<RelayRefusal, "problems">;
  return (
    <Dialog title={t.import} step="ask" onClose={onClose}>
      <p class="muted">{t.importHint}</p>
      <input
        class="import-file"
        type="file"
        accept=".xlsx,.csv,.tsv,.txt"
        aria-label={t.file}
        data-focus
        onClick={(event) => event.currentTarget.value = ""}
        onChange={(event) => choose(event.currentTarget)}
      />
      <Notice level="normal">
        {data && (check ? t.wouldChange(data.changed, data.rows) : t.imported(data.changed))}
      </Notice>
      <Notice level="fault">{problems ? t.notImported : error}</Notice>
      {problems && (
        <div class="import-problems small">
          {problems.map((problem, index) => (
            <p key={index}>
              <strong>{t.row(problem.row)}:</strong> {said(problem, "message")}
            </p>
          ))}
        </div>
      )}
      <div class="actions">
        <button
          type="button"
          class="primary"
          disabled={!check || !data?.changed}
          onClick={() => send(last!.file, false)}
        >
          {t.import}
        </button>
        <button type="button" onClick={onClose}>{partTexts().close}</button>
      </div>
    </Dialog>
  );
}
