import type { ComponentChildren, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Draft, Verdict } from "../../../gateway/engineering/editing/draft.ts";
import type { Rename } from "../../../gateway/formats/config/marks.ts";
import type { SiteProblem } from "../../../gateway/formats/config/problems.ts";
import { type Answer, call } from "../core/api.ts";
import { toggled } from "../core/toggled.ts";
import { Dialog } from "../parts/dialog.tsx";
import { Notice } from "../parts/marks.tsx";
import { partTexts } from "../parts/texts.ts";
import { Changes, Problems } from "./changes.tsx";
import { editorTexts } from "./texts.ts";

/** The gateway gives up on a site after two minutes. */
export const EDITOR_TIMEOUT_MS = 150_000;

/** Checks a change or, with `applying`, applies it. */
export type Send = (applying?: { why: string; renames: Rename[] }) => Promise<Answer<Verdict>>;

export function sendDraft(draft: Draft): Send {
  return (applying) =>
    call(`/api/editor/${applying ? "apply" : "check"}`, {
      method: "POST",
      body: { ...draft, why: applying?.why, renames: [...draft.renames ?? [], ...applying?.renames ?? []] },
      timeoutMs: EDITOR_TIMEOUT_MS,
    });
}

interface Props {
  send: Send;
  why?: string;
  place?(problem: SiteProblem): VNode | string;
  /** Stands above the difference. */
  summary?(verdict: Verdict): ComponentChildren;
  onApplied(verdict: Verdict): void;
  onClose(verdict: Partial<Verdict>): void;
}

/** Checks a change, shows its mistakes or its difference, and applies it when told to. */
export function ReviewDialog({ send, why: usualWhy = "", place, summary, onApplied, onClose }: Props): VNode {
  const t = editorTexts();
  const [answer, setAnswer] = useState<Answer<Verdict>>();
  const [applying, setApplying] = useState(false);
  const [why, setWhy] = useState(usualWhy);
  const [unticked, setUnticked] = useState<Rename[]>([]);
  useEffect(() => void send().then(setAnswer), []);
  const verdict = (answer?.data ?? answer?.refusal ?? {}) as Partial<Verdict>;
  const { problems = [], changes = [], likelyRenames = [], moreRenames, ok } = verdict;
  const apply = async (): Promise<void> => {
    setApplying(true);
    const saved = await send({ why, renames: likelyRenames.filter((rename) => !unticked.includes(rename)) });
    if (saved.data) return onApplied(saved.data);
    setAnswer(saved);
    setApplying(false);
  };
  const toggle = (rename: Rename): void => setUnticked(toggled(unticked, rename));
  const close = (): void => onClose(verdict);
  const canApply = ok && changes.length > 0;
  return (
    <Dialog
      title={!answer ? t.checking : ok ? t.reviewTitle : answer.status === 0 ? t.review : t.refused}
      step={answer ? "told" : "ask"}
      onClose={applying ? undefined : close}
    >
      <div class="roomy stack">
        <Notice level="fault">{problems.length === 0 && answer?.error}</Notice>
        <Problems problems={problems} place={place} />
        {ok && summary?.(answer!.data!)}
        {ok && <Changes changes={changes} />}
        <Notice level="warning">{moreRenames && t.moreRenames(likelyRenames.length)}</Notice>
        {likelyRenames.map((rename) => (
          <label key={rename.from} class="tick">
            <input type="checkbox" checked={!unticked.includes(rename)} onChange={() => toggle(rename)} />
            {t.carry(rename.from, rename.to)}
          </label>
        ))}
        {canApply && (
          <label class="field">
            {t.why}
            <input value={why} maxLength={200} data-focus onInput={(event) => setWhy(event.currentTarget.value)} />
          </label>
        )}
      </div>
      <div class="actions">
        {canApply && (
          <button type="button" class="primary" disabled={applying} onClick={apply}>
            {applying ? t.applying : t.apply}
          </button>
        )}
        <button type="button" data-focus disabled={applying} onClick={close}>
          {canApply ? partTexts().cancel : t.back}
        </button>
      </div>
    </Dialog>
  );
}
